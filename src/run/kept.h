/* Results for a caller that names no files: tables in memory, and all else in a folder of the job's own. */
#ifndef PK_RUN_KEPT_H
#define PK_RUN_KEPT_H

#include "run/job.h"

/* Before the stage runs: gives the main result its place, and spectra from memory a file if the stage needs
 * one. */
pk_status pk_prepare_kept_result(pk_job *job, pk_error *error);
/* Makes the main result a file of the job's own, named after its first input. NULL is the extension of a
 * folder. */
pk_status pk_keep_as_file(pk_job *job, const char *extension, const char **path, pk_error *error);

/* What stands for the path of a further table that no parameter names. `name` is copied. */
pk_status pk_keep_table(pk_job *job, const char *name, const char **path, pk_error *error);
/* Frees those tables, and deletes the folder. */
void pk_discard_kept(pk_job *job);

#endif
