/* Running jobs in a scratch folder. */
#ifndef TESTS_SUPPORT_JOBS_H
#define TESTS_SUPPORT_JOBS_H

#include "peakline/job.h"

/* A group's setup and teardown: between them, the current folder is a new one. */
int enter_scratch_folder(void **state);
int leave_scratch_folder(void **state);

/* From words such as "pick run.mzML snr=10": the stage, its inputs, and its settings. */
pk_job *job_from(const char *words);
/* These two fail the test with the job's message. */
void run_job(pk_job *job);
void run_words(const char *words);

void write_file(const char *path, const char *text);
/* The caller frees it. */
char *read_file(const char *path);

#endif
