/* Taking the inputs of a job one by one, each to an output of its own. */
#ifndef PK_RUN_BATCH_H
#define PK_RUN_BATCH_H

#include "run/job.h"

/* One input and where its result goes; NULL is standard output. */
typedef pk_status pk_file_step(pk_job *job, const void *context, const char *input, const char *output,
                               pk_error *error);

/* Runs the step on the one input and `output`, or on each input and its place in `out-dir`, where one failure
 * does not stop the rest. A name in that folder ends in what `extension` gives for the input, or in `to` if
 * that is NULL; without `to`, NULL means that memory ran out. */
pk_status pk_run_batch(pk_job *job, pk_file_step *step, const void *context,
                       const char *(*extension)(const void *context, const char *input), pk_error *error);

/* Whether a failure is not the input's own, so that the next input would fare no better. */
static inline bool pk_stops_batch(pk_status status)
{
    return status == PK_ERROR_ARGUMENT || status == PK_CANCELLED;
}

/* Counts and notes the inputs that failed, if any, and gives the job's status. */
pk_status pk_finish_batch(pk_job *job, size_t failures, size_t inputs, pk_error *error);

#endif
