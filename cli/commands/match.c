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
     .help = "The map that the others are paired with. Without it, the first input."},
    MATCH_PARAMS(offsetof(options, match)),
    {0},
};

static pk_status match_map(invocation *call, const void *reference, const char *input, const char *output,
                           pk_error *error)
{
    const options *wanted = call->options;
    pk_feature_format format;
    PK_TRY(choose_map_format(call, output, 1 << PK_FEATURES_TSV, PK_FEATURES_TSV, &format, error));
    pk_feature_map map = {0};
    pk_pairs pairs = {0};
    pk_closeness within;
    pk_status status = pk_feature_map_read(input, &map, NULL, error);
    if (status == PK_OK)
        status = find_pairs(input, &map, reference, &wanted->match, &call->arena, &within, &pairs, error);
    if (status == PK_OK)
        status = pk_pairs_write(&pairs, output, error);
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
    (void)context, (void)input;
    return "pairs.tsv";
}

static int run(invocation *call)
{
    options *wanted = call->options;
    bool is_first = !wanted->reference;
    if (is_first && call->input_count < 2)
        return report_usage(call, "expected a reference and at least one more map");
    pk_feature_map reference = {0};
    pk_error error;
    int exit_status;
    if (pk_feature_map_read(is_first ? call->inputs[0] : wanted->reference, &reference, NULL, &error) ==
        PK_OK) {
        call->inputs += is_first;
        call->input_count -= is_first;
        exit_status = run_batch(call, match_map, &reference, extension);
        call->inputs -= is_first;
        call->input_count += is_first;
    } else {
        exit_status = report_error(call, &error);
    }
    pk_feature_map_free(&reference);
    return exit_status;
}

const command MATCH_COMMAND = {
    .name = "match",
    .summary = "pair the features of a map with those of a reference",
    .operands = "[REFERENCE] MAP...",
    .description =
        "The first step of an alignment. Writes a table of the features that are each other's nearest, "
        "and leaves out ambiguous ones. 'fit-warp' takes it from there.",
    .example = "peakline match reference.tsv run.tsv -o pairs.tsv",
    .params = PARAMS,
    .options_size = sizeof(options),
    .takes = TAKES_OUTPUT | TAKES_OUT_DIR,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};
