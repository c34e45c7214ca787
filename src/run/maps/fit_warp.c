#include "io/features/warp_file.h"
#include "peakline/align.h"
#include "run/batch.h"
#include "run/files.h"
#include "run/maps/alignment.h"
#include "run/messages.h"

#include <strings.h>

static const pk_param PARAMS[] = {PK_MODEL_PARAMS(0), {0}};

static pk_status fit_pairs(pk_job *job, const void *context, const char *input, const char *output,
                           pk_error *error)
{
    const pk_warp_options *wanted = context;
    pk_pairs pairs = {0};
    pk_warp warp = {0};
    pk_warp_fit fit;
    pk_arena_mark mark = pk_arena_save(&job->arena);
    pk_status status = pk_pairs_read(input, &pairs, error);
    if (status == PK_OK && !pairs.moving.count)
        status = PK_FAIL(error, PK_ERROR_DATA, "%s: holds no pairs", input);
    if (status == PK_OK)
        status = pk_fit_warp(&pairs, (pk_warp_model)wanted->rt, (pk_warp_model)wanted->mz, &job->arena, &warp,
                             &fit, error);
    if (status == PK_OK)
        status = pk_warp_write(&warp, pk_destination_of(job, output), error);
    if (status == PK_OK) {
        pk_add_tally(job, "pairs", pairs.moving.count);
        pk_note_warp(job, input, pairs.moving.count, wanted, &fit);
    }
    pk_arena_restore(&job->arena, mark);
    pk_warp_free(&warp);
    pk_pairs_free(&pairs);
    return status;
}

static const char *extension(const void *context, const char *input)
{
    (void)context, (void)input;
    return "trafoXML";
}

static pk_status run(pk_job *job, pk_error *error)
{
    if (job->shared.to && strcasecmp(job->shared.to, "trafoXML") != 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`to` %s: a warp can be written only as trafoXML",
                       job->shared.to);
    return pk_run_batch(job, fit_pairs, job->options, extension, error);
}

const pk_stage *pk_fit_warp_stage(void)
{
    static const pk_stage STAGE = {
        .name = "fit-warp",
        .summary = "fit the warp of time and m/z that brings pairs together",
        .params = PARAMS,
        .options_size = sizeof(pk_warp_options),
        .takes = PK_TAKES_OUTPUT | PK_TAKES_OUT_DIR,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .result_format = "trafoXML",
        .run = run,
    };
    return &STAGE;
}
