#include "peakline/replicates.h"
#include "run/signal/replicates.h"

typedef struct average_settings {
    pk_replicate_settings replicates;
    bool sum;
    pk_range ms_level;
} average_settings;

static const pk_param PARAMS[] = {
    PK_REPLICATE_PARAMS(average_settings, replicates),
    {"sum", PK_PARAM_FLAG, .offset = offsetof(average_settings, sum),
     .help = "Write the sum instead of the mean."},
    {"ms-level", PK_PARAM_INTEGER_RANGE, .offset = offsetof(average_settings, ms_level), .min = 1, .max = 100,
     .help = "The MS level of the replicates. Without it, it is 1."},
    {0},
};

static pk_status divide(const void *context, void *scratch, pk_stream_item *item, pk_error *error)
{
    (void)scratch;
    (void)error;
    const average_settings *settings = context;
    for (size_t i = 0; !settings->sum && i < item->spectrum->count; i++)
        item->spectrum->intensity[i] /= (double)settings->replicates.kept;
    return PK_OK;
}

static pk_status run(pk_job *job, pk_error *error)
{
    average_settings *settings = job->options;
    pk_stream_task task = {.context = settings,
                           .step_accession = "MS:1000543",
                           .step_name = "data processing action",
                           .process = divide};
    return pk_run_on_replicates(job, &task, &settings->replicates, settings->ms_level, error);
}

const pk_stage *pk_average_stage(void)
{
    static const pk_stage STAGE = {
        .name = "average",
        .summary = "combine replicate spectra into one",
        .params = PARAMS,
        .options_size = sizeof(average_settings),
        .takes = PK_TAKES_STREAM_OPTIONS | PK_TAKES_ARRAYS,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}
