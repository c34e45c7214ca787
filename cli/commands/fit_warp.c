#include "alignment.h"
#include "files.h"
#include "io/features/warp_file.h"
#include "messages.h"

#include <strings.h>

static const pk_param PARAMS[] = {MODEL_PARAMS(0), {0}};

static pk_status fit_pairs(invocation *call, const void *context, const char *input, const char *output,
                           pk_error *error)
{
    const model_options *wanted = context;
    pk_pairs pairs = {0};
    pk_warp warp = {0};
    pk_warp_fit fit;
    pk_arena_mark mark = pk_arena_save(&call->arena);
    pk_status status = pk_pairs_read(input, &pairs, error);
    if (status == PK_OK && !pairs.moving.count)
        status = PK_FAIL(error, PK_ERROR_DATA, "%s: holds no pairs", input);
    if (status == PK_OK)
        status = pk_fit_warp(&pairs, (pk_warp_model)wanted->rt, (pk_warp_model)wanted->mz, &call->arena,
                             &warp, &fit, error);
    if (status == PK_OK)
        status = pk_warp_write(&warp, output, error);
    if (status == PK_OK) {
        add_tally(call, "pairs", pairs.moving.count);
        report_warp(call, input, pairs.moving.count, wanted, &fit);
    }
    pk_arena_restore(&call->arena, mark);
    pk_warp_free(&warp);
    pk_pairs_free(&pairs);
    return status;
}

static const char *extension(const void *context, const char *input)
{
    (void)context, (void)input;
    return "trafoXML";
}

static int run(invocation *call)
{
    if (call->shared.to && strcasecmp(call->shared.to, "trafoXML") != 0)
        return report_usage(call, "--to %s: a warp can be written only as trafoXML", call->shared.to);
    return run_batch(call, fit_pairs, call->options, extension);
}

const command FIT_WARP_COMMAND = {
    .name = "fit-warp",
    .summary = "fit the warp of time and m/z that brings pairs together",
    .operands = "PAIRS...",
    .description =
        "Takes the table that match wrote, or any with the columns mz, rt, reference_mz and reference_rt, "
        "and writes trafoXML for dewarp. False pairs do no harm. This is the second step of an alignment.",
    .example = "peakline fit-warp pairs.tsv --model piecewise -o run.trafoXML",
    .params = PARAMS,
    .options_size = sizeof(model_options),
    .takes = TAKES_OUTPUT | TAKES_OUT_DIR,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};
