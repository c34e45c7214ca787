#include "run/stage.h"

#include "core/memory.h"

#define SHARED(name) .offset = offsetof(pk_shared_options, name), .is_shared = true
#define OUTPUT_HELP                                                                                          \
    "Where to write; the extension sets the format. Without it, the result goes to standard output."

static const struct {
    unsigned needs, unless;
    pk_param param;
} SHARED_PARAMS[] = {
    {PK_TAKES_OUTPUT,
     PK_GIVES_TABLE,
     {"output", PK_PARAM_OUTPUT_FILE, 'o', SHARED(output), .help = OUTPUT_HELP}},
    {PK_GIVES_TABLE,
     0,
     {"output", PK_PARAM_OUTPUT_FILE, 'o', SHARED(output), .help = OUTPUT_HELP, .is_table = true}},
    {PK_TAKES_OUTPUT,
     0,
     {"to", PK_PARAM_TEXT, SHARED(to), .help = "The output format, whatever the extension."}},
    {PK_TAKES_OUT_DIR,
     0,
     {"out-dir", PK_PARAM_OUTPUT_FILE, SHARED(out_dir),
      .help = "Write one output for each input into this folder, under the input's name."}},
    {PK_TAKES_COMPRESSION,
     0,
     {"compression", PK_PARAM_CHOICE, SHARED(compression), .fallback = "zlib",
      .choices = "zlib|none|zstd|numpress",
      .help = "How mzML arrays are packed; numpress rounds the values."}},
    {PK_TAKES_REPRESENTATION,
     0,
     {"representation", PK_PARAM_CHOICE, SHARED(representation), .fallback = "auto",
      .choices = "auto|profile|centroid",
      .help = "What the spectra are; auto decides for each from its data."}},
    {0,
     0,
     {"threads", PK_PARAM_INTEGER, SHARED(threads), .min = 1, .max = 1024,
      .help = "How many threads to use. Without it, there is one for each CPU that the process may use."}},
};

const pk_param *pk_stage_param(const pk_stage *stage, size_t index)
{
    for (const pk_param *own = stage ? stage->params : NULL; own && own->name; own++)
        if (index-- == 0)
            return own;
    unsigned takes = stage ? stage->takes : 0;
    for (size_t i = 0; i < PK_COUNT(SHARED_PARAMS); i++)
        if ((takes & (SHARED_PARAMS[i].needs | SHARED_PARAMS[i].unless)) == SHARED_PARAMS[i].needs &&
            index-- == 0)
            return &SHARED_PARAMS[i].param;
    return NULL;
}

const char *pk_stage_name(const pk_stage *stage)
{
    return stage->name;
}

const char *pk_stage_summary(const pk_stage *stage)
{
    return stage->summary;
}

const char *pk_stage_result_format(const pk_stage *stage)
{
    return stage->result_format ? stage->result_format : stage->takes & PK_GIVES_TABLE ? NULL : "mzML";
}

void pk_stage_inputs(const pk_stage *stage, size_t *least, size_t *most)
{
    *least = stage->min_inputs;
    *most = stage->max_inputs;
}
