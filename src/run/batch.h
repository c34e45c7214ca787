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

/* Fails if several inputs have no place each for their results. pk_run_batch starts with it; this is for a
 * stage that has long work to do before. */
pk_status pk_check_batch_outputs(const pk_job *job, pk_error *error);

/* An `extension` for tables, whose context is the job. */
const char *pk_table_extension(const void *job, const char *input);

/* After one of so many inputs: reports and counts its failure, and gives PK_OK so that the job goes on. A
 * failure stands if the input is the only one, or if the next would fare no better. */
pk_status pk_skip_failed_input(const pk_job *job, pk_status status, size_t inputs, size_t *failures,
                               const pk_error *cause);

/* Counts and notes the inputs that failed, if any, and gives the job's status. */
pk_status pk_finish_batch(pk_job *job, size_t failures, size_t inputs, pk_error *error);

#endif
