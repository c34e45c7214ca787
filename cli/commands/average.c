#include "replicates.h"

typedef struct average_settings {
    replicate_settings replicates;
    bool sum;
    pk_range ms_level;
} average_settings;

static const pk_param PARAMS[] = {
    REPLICATE_PARAMS(average_settings, replicates),
    {"sum", PK_PARAM_FLAG, .offset = offsetof(average_settings, sum),
     .help = "Write the sum instead of the mean."},
    {"ms-level", PK_PARAM_INTEGER_RANGE, .offset = offsetof(average_settings, ms_level), .min = 1, .max = 100,
     .help = "The MS level of the replicates. Without it, it is 1."},
    {0},
};

static pk_status divide(const void *context, void *scratch, stream_item *item, pk_error *error)
{
    (void)scratch;
    (void)error;
    const average_settings *settings = context;
    for (size_t i = 0; !settings->sum && i < item->spectrum->count; i++)
        item->spectrum->intensity[i] /= (double)settings->replicates.kept;
    return PK_OK;
}

static int run(invocation *call)
{
    average_settings *settings = call->options;
    stream_task task = {.context = settings,
                        .step_accession = "MS:1000543",
                        .step_name = "data processing action",
                        .process = divide};
    return run_on_replicates(call, &task, &settings->replicates, settings->ms_level);
}

const command AVERAGE_COMMAND = {
    .name = "average",
    .summary = "combine replicate spectra into one",
    .operands = "INPUT...",
    .description =
        "Takes all spectra of a file, of several files or of a folder as replicates. Brings them "
        "onto a common axis, drops and names those that do not resemble the others, shifts the rest onto "
        "each other, and writes their mean. With --out-dir, each input is a set of its own.",
    .example =
        "peakline average shots.mzML -o mean.mzML\npeakline average spot1/ spot2/ --out-dir means --to mzML",
    .params = PARAMS,
    .options_size = sizeof(average_settings),
    .takes = TAKES_STREAM_OPTIONS,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};
