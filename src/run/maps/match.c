#include "io/features/warp_file.h"
#include "peakline/align.h"
#include "run/batch.h"
#include "run/files.h"
#include "run/maps/alignment.h"
#include "run/maps/feature_maps.h"
#include "run/messages.h"

typedef struct options {
    const char *reference;
    pk_pairing_options match;
} options;

static const pk_param PARAMS[] = {
    {"reference", PK_PARAM_INPUT_FILE, .offset = offsetof(options, reference),
     .help = "The map that the others are paired with. Without it, it is the first input."},
    PK_MATCH_PARAMS(offsetof(options, match)),
    {0},
};

typedef struct matching {
    pk_feature_map reference;
    const char *to;
} matching;

static pk_status match_map(pk_job *job, const void *context, const char *input, const char *output,
                           pk_error *error)
{
    const options *wanted = job->options;
    const pk_feature_map *reference = &((const matching *)context)->reference;
    pk_feature_format format;
    PK_TRY(pk_choose_map_format(job->shared.to, output, PK_TABLE_FORMATS, &format, error));
    pk_feature_map map = {0};
    pk_pairs pairs = {0};
    pk_feature_tolerance within;
    pk_status status = pk_feature_map_read(input, &map, NULL, error);
    if (status == PK_OK)
        status = pk_find_pairs(input, &map, reference, &wanted->match, &job->arena, &within, &pairs, error);
    if (status == PK_OK)
        status = pk_pairs_write(&pairs, pk_destination_of(job, output), format, error);
    if (status == PK_OK) {
        pk_add_tally(job, "pairs", pairs.moving.count);
        pk_job_note(job, "%s: %zu of %zu features paired, within %s and %s s", input, pairs.moving.count,
                    map.count, pk_tolerance_text(within.mz).text, pk_number_text(within.rt, 2).text);
    }
    pk_pairs_free(&pairs);
    pk_feature_map_free(&map);
    return status;
}

static const char *extension(const void *context, const char *input)
{
    (void)input;
    const char *to = ((const matching *)context)->to;
    return to && pk_feature_format_named(to) == PK_FEATURES_CSV ? "pairs.csv" : "pairs.tsv";
}

/* Without `reference`, the first input is that, and has no output. */
static pk_status match_inputs(pk_job *job, const matching *self, bool skips_first, pk_error *error)
{
    job->inputs += skips_first;
    job->input_count -= skips_first;
    pk_status status = pk_run_batch(job, match_map, self, extension, error);
    job->inputs -= skips_first;
    job->input_count += skips_first;
    return status;
}

static pk_status run(pk_job *job, pk_error *error)
{
    const options *wanted = job->options;
    if (!wanted->reference && job->input_count < 2)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "expected a reference and at least one more map");
    const char *path = wanted->reference ? wanted->reference : job->inputs[0];
    matching self = {.to = job->shared.to};
    pk_status status = pk_read_reference(path, &self.reference, error);
    if (status == PK_OK)
        status = match_inputs(job, &self, !wanted->reference, error);
    pk_feature_map_free(&self.reference);
    return status;
}

const pk_stage *pk_match_stage(void)
{
    static const pk_stage STAGE = {
        .name = "match",
        .summary = "pair the features of a map with those of a reference",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes = PK_TAKES_OUTPUT | PK_TAKES_OUT_DIR | PK_GIVES_TABLE,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}
