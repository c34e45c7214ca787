#include "peakline/convert.h"
#include "run/convert/copy.h"

static const pk_param PARAMS[] = {PK_SELECTION_PARAMS, {0}};

static pk_status run(pk_job *job, pk_error *error)
{
    return pk_copy_inputs(job, job->options, error);
}

const pk_stage *pk_filter_stage(void)
{
    static const pk_stage STAGE = {
        .name = "filter",
        .summary = "keep part of a run or a feature map",
        .params = PARAMS,
        .options_size = sizeof(pk_selection),
        .takes = PK_TAKES_STREAM_OPTIONS | PK_GIVES_TABLE,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .result_format = "mzML",
        .run = run,
    };
    return &STAGE;
}
