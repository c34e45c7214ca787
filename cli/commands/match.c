#include "alignment.h"
#include "feature_maps.h"
#include "files.h"
#include "io/features/warp_file.h"
#include "messages.h"

typedef struct options {
    const char *reference;
    match_options match;
} options;

static const pk_param PARAMS[] = {
    {"reference", PK_PARAM_INPUT_FILE, .offset = offsetof(options, reference),
     .help = "The map that the others are paired with. Without it, it is the first input."},
    MATCH_PARAMS(offsetof(options, match)),
    {0},
};

typedef struct matching {
    pk_feature_map reference;
    const char *to;
} matching;

static pk_status match_map(invocation *call, const void *context, const char *input, const char *output,
                           pk_error *error)
{
    const options *wanted = call->options;
    const pk_feature_map *reference = &((const matching *)context)->reference;
    pk_feature_format format;
    PK_TRY(choose_map_format(call->shared.to, output, TABLE_FORMATS, &format, error));
    pk_feature_map map = {0};
    pk_pairs pairs = {0};
    pk_feature_tolerance within;
    pk_status status = pk_feature_map_read(input, &map, NULL, error);
    if (status == PK_OK)
        status = find_pairs(input, &map, reference, &wanted->match, &call->arena, &within, &pairs, error);
    if (status == PK_OK)
        status = pk_pairs_write(&pairs, output, format, error);
    if (status == PK_OK) {
        add_tally(call, "pairs", pairs.moving.count);
        report_note(call, "%s: %zu of %zu features paired, within %s and %s s", input, pairs.moving.count,
                    map.count, tolerance_text(within.mz).text, number_text(within.rt, 2).text);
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

/* Without --reference, the first input is that, and has no output. */
static int match_inputs(invocation *call, const matching *job, bool skips_first)
{
    call->inputs += skips_first;
    call->input_count -= skips_first;
    int exit_status = run_batch(call, match_map, job, extension);
    call->inputs -= skips_first;
    call->input_count += skips_first;
    return exit_status;
}

static int run(invocation *call)
{
    const options *wanted = call->options;
    if (!wanted->reference && call->input_count < 2)
        return report_usage(call, "expected a reference and at least one more map");
    const char *path = wanted->reference ? wanted->reference : call->inputs[0];
    matching job = {.to = call->shared.to};
    pk_error error;
    int exit_status = read_reference(path, &job.reference, &error) == PK_OK
                          ? match_inputs(call, &job, !wanted->reference)
                          : report_error(call, &error);
    pk_feature_map_free(&job.reference);
    return exit_status;
}

const command MATCH_COMMAND = {
    .name = "match",
    .summary = "pair the features of a map with those of a reference",
    .operands = "[REFERENCE] MAP...",
    .description = "Writes a table of the features that are each other's nearest, and leaves out ambiguous "
                   "ones. This is the first step of an alignment, and fit-warp is the next.",
    .example = "peakline match reference.tsv run.tsv -o pairs.tsv",
    .params = PARAMS,
    .options_size = sizeof(options),
    .takes = TAKES_OUTPUT | TAKES_OUT_DIR,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};
