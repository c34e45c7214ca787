/* All that a job tells its caller while it runs. Each message is one line. */
#ifndef PK_RUN_MESSAGES_H
#define PK_RUN_MESSAGES_H

#include "run/job.h"

void pk_job_warn(const pk_job *job, const char *format, ...) PK_PRINTF(2, 3);
/* Findings, and the closing line. */
void pk_job_note(const pk_job *job, const char *format, ...) PK_PRINTF(2, 3);

/* Names an input that is left out. */
void pk_report_failed_input(const pk_job *job, const pk_error *cause);
/* How a job ends that has left out so many: PK_SOME_FAILED, or PK_OK for none. */
pk_status pk_status_after(size_t failed_inputs, pk_error *error);
/* Memory can run out in code that knows of no file, so the file being worked on is named afterwards. */
void pk_name_file_at_hand(const pk_job *job, pk_error *error);

/* The ending of a regular noun that follows this number. */
static inline const char *pk_plural(size_t count)
{
    return count == 1 ? "" : "s";
}

/* Adds to one of the job's counts. `name` is static. */
void pk_add_tally(pk_job *job, const char *name, uint64_t count);

typedef struct pk_progress {
    const pk_job *job;
    const char *task;
} pk_progress;

pk_progress pk_progress_start(const pk_job *job, const char *task);
/* Fails if the caller cancels. `share` is negative if the end is unknown. Not thread-safe: call it from the
 * pipeline's write step. */
pk_status pk_progress_update(const pk_progress *progress, double share, size_t done, pk_error *error);
void pk_progress_finish(const pk_progress *progress);

#define PK_FAIL_CANCELLED(error) PK_FAIL((error), PK_CANCELLED, "cancelled")
pk_status pk_check_cancelled(const pk_job *job, pk_error *error);

#endif
