#include "alignment.h"
#include "feature_maps.h"
#include "files.h"
#include "io/features/warp_file.h"
#include "messages.h"

#include <string.h>

typedef struct options {
    const char *reference;
    match_options match;
    model_options models;
    bool write_warps;
} options;

static const pk_param PARAMS[] = {
    {"reference", PK_PARAM_INPUT_FILE, .offset = offsetof(options, reference),
     .help = "The map that the others are aligned to. Without it, it is the input that shares most with the "
             "rest, "
             "among up to 32 of them."},
    MATCH_PARAMS(offsetof(options, match)),
    MODEL_PARAMS(offsetof(options, models)),
    {"write-warps", PK_PARAM_FLAG, .offset = offsetof(options, write_warps),
     .help = "Write each map's warp beside it, as trafoXML, to dewarp its spectra or identifications with."},
    {0},
};

/* So that memory does not grow with the number of maps, the reference is chosen among this many of them, and
 * each thread works only a few maps ahead of the one that is being written. */
enum { MOST_CANDIDATES = 32, AHEAD_PER_THREAD = 4 };

/* One input, and its edge of the star. */
typedef struct edge {
    pk_feature_map map;
    pk_feature_format format;
    bool is_read;
    pk_warp warp;
    pk_warp_fit fit;
    size_t pairs;   /* 0 for the reference itself */
    pk_error error; /* waits for the map's turn to be written */
} edge;

typedef struct star {
    const invocation *call;
    const options *wanted;
    edge *edges;
    pk_feature_map reference;
    const edge *centre;     /* the input that is the reference, if one is */
    size_t written, fitted; /* the edges before these are */
} star;

static edge *read_edge(const star *job, size_t input)
{
    edge *own = &job->edges[input];
    if (!own->is_read &&
        pk_feature_map_read(job->call->inputs[input], &own->map, &own->format, &own->error) != PK_OK)
        pk_feature_map_free(&own->map);
    own->is_read = true;
    return own;
}

static size_t candidate_input(const star *job, size_t number)
{
    size_t inputs = job->call->input_count;
    return inputs > MOST_CANDIDATES ? number * inputs / MOST_CANDIDATES : number;
}

static pk_status read_candidate(void *context, size_t number, pk_error *error)
{
    (void)error;
    read_edge(context, candidate_input(context, number));
    return PK_OK;
}

static pk_status find_reference(star *job, pk_error *error)
{
    if (job->wanted->reference)
        return read_reference(job->wanted->reference, &job->reference, error);
    pk_feature_map maps[MOST_CANDIDATES];
    size_t chosen,
        candidates = job->call->input_count < MOST_CANDIDATES ? job->call->input_count : MOST_CANDIDATES;
    PK_TRY(for_each_map(job->call, "choosing a reference", candidates, read_candidate, job, error));
    for (size_t i = 0; i < candidates; i++)
        maps[i] = job->edges[candidate_input(job, i)].map;
    PK_TRY(pk_choose_reference(maps, candidates, &chosen, error));
    job->centre = &job->edges[candidate_input(job, chosen)];
    for (size_t i = 0; i < job->centre->map.count; i++)
        PK_TRY(pk_feature_map_add(&job->reference, &job->centre->map.features[i], error));
    return PK_OK;
}

static pk_status fit_edge(void *context, size_t number, pk_error *error)
{
    (void)error;
    const star *job = context;
    const options *wanted = job->wanted;
    edge *own = read_edge(job, job->fitted + number);
    if (own->error.status != PK_OK || own == job->centre)
        return PK_OK;
    pk_arena arena = {0};
    pk_pairs pairs = {0};
    pk_feature_tolerance within;
    if (find_pairs(job->call->inputs[job->fitted + number], &own->map, &job->reference, &wanted->match,
                   &arena, &within, &pairs, &own->error) == PK_OK)
        pk_fit_warp(&pairs, (pk_warp_model)wanted->models.rt, (pk_warp_model)wanted->models.mz, &arena,
                    &own->warp, &own->fit, &own->error);
    own->pairs = pairs.moving.count;
    pk_pairs_free(&pairs);
    pk_arena_free(&arena);
    return PK_OK;
}

static pk_status fit_ahead(star *job, pk_error *error)
{
    size_t left = job->call->input_count - job->fitted,
           count = AHEAD_PER_THREAD * (size_t)job->call->shared.threads;
    count = count < left ? count : left;
    PK_TRY(for_each_map(job->call, "aligning", count, fit_edge, job, error));
    job->fitted += count;
    return PK_OK;
}

static pk_status save_warp(const invocation *call, const pk_warp *warp, const char *output, pk_error *error)
{
    const char *slash = strrchr(output, '/');
    pk_buffer path = {0};
    pk_buffer_append(&path, output, slash ? (size_t)(slash + 1 - output) : 0);
    append_stem(&path, output);
    pk_buffer_text(&path, ".trafoXML");
    pk_status status = path.failed ? PK_FAIL_MEMORY(error) : check_not_an_input(call, path.data, error);
    if (status == PK_OK)
        status = pk_warp_write(warp, path.data, error);
    pk_buffer_free(&path);
    return status;
}

static pk_status write_edge(invocation *call, edge *own, const char *input, const char *output,
                            pk_error *error)
{
    const options *wanted = call->options;
    if (own->error.status != PK_OK)
        return (*error = own->error).status;
    PK_TRY(write_dewarped_map(call, input, own->format, &own->map, &own->warp, output, error));
    if (wanted->write_warps)
        PK_TRY(save_warp(call, &own->warp, output, error));
    add_tally(call, "maps", 1);
    add_tally(call, "features", own->map.count);
    if (own->pairs)
        report_warp(call, input, own->pairs, &wanted->models, &own->fit);
    else
        report_note(call, "%s: the reference, with %zu feature%s", input, own->map.count,
                    plural(own->map.count));
    return PK_OK;
}

static void free_edge(edge *own)
{
    pk_feature_map_free(&own->map);
    pk_warp_free(&own->warp);
}

/* The inputs come in their order. */
static pk_status align_map(invocation *call, const void *context, const char *input, const char *output,
                           pk_error *error)
{
    star *job = *(star *const *)context;
    edge *own = &job->edges[job->written++];
    while (job->fitted < job->written)
        PK_TRY(fit_ahead(job, error));
    pk_status status = write_edge(call, own, input, output, error);
    free_edge(own);
    return status;
}

/* A map keeps its format, as far as a look at its start or its name tells it. */
static const char *extension(const void *context, const char *input)
{
    if ((*(star *const *)context)->call->shared.to)
        return NULL;
    pk_feature_format format = PK_FEATURES_UNKNOWN;
    pk_source *source = NULL;
    pk_status status = can_be_read_twice(input) ? pk_source_open(input, &source, NULL) : PK_END;
    if (status == PK_OK)
        status = pk_feature_format_detect(source, &format, NULL);
    pk_source_close(source);
    if (status == PK_ERROR_MEMORY)
        return NULL;
    if (format == PK_FEATURES_UNKNOWN || format == PK_FEATURES_TSV)
        format = pk_feature_format_named(input) == PK_FEATURES_CSV ? PK_FEATURES_CSV : PK_FEATURES_TSV;
    return pk_feature_format_name(format);
}

static int run(invocation *call)
{
    star job = {.call = call, .wanted = call->options};
    const shared_options *shared = &call->shared;
    if (!job.wanted->reference && call->input_count < 2)
        return report_usage(call, "expected at least two maps, or --reference");
    if (!shared->out_dir && call->input_count > 1)
        return report_usage(call, "several inputs need --out-dir");
    if (!shared->out_dir && job.wanted->write_warps && (!shared->output || strcmp(shared->output, "-") == 0))
        return report_usage(call, "--write-warps needs --out-dir, or a file as --output");
    pk_error error;
    job.edges = PK_TAKE_ZEROED(&call->arena, edge, call->input_count);
    pk_status status = job.edges ? find_reference(&job, &error) : PK_FAIL_MEMORY(&error);
    int exit_status =
        status == PK_OK ? run_batch(call, align_map, &(star *){&job}, extension) : report_error(call, &error);
    for (size_t i = 0; job.edges && i < call->input_count; i++)
        free_edge(&job.edges[i]);
    pk_feature_map_free(&job.reference);
    return exit_status;
}

const command ALIGN_COMMAND = {
    .name = "align",
    .summary = "bring feature maps to a common time and m/z",
    .operands = "MAP...",
    .description =
        "Runs match, fit-warp and dewarp for each map against one reference, in a star. Each map keeps "
        "its format, and its measured positions in rt_original and mz_original.",
    .example = "peakline align maps/*.tsv --out-dir aligned",
    .params = PARAMS,
    .options_size = sizeof(options),
    .takes = TAKES_OUTPUT | TAKES_OUT_DIR,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};
