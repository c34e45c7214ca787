#include "peakline/convert.h"
#include "run/convert/copy.h"

static pk_status run(pk_job *job, pk_error *error)
{
    return pk_copy_inputs(job, NULL, error);
}

const pk_stage *pk_convert_stage(void)
{
    static const pk_stage STAGE = {
        .name = "convert",
        .summary = "write spectra, features or identifications in another format",
        .takes = PK_TAKES_STREAM_OPTIONS | PK_GIVES_TABLE,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .result_format = "mzML",
        .run = run,
    };
    return &STAGE;
}
