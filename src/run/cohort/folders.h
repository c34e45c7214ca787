/* From the folders among a job's inputs to the files of spectra in them. */
#ifndef PK_RUN_COHORT_FOLDERS_H
#define PK_RUN_COHORT_FOLDERS_H

#include "run/job.h"

/* Replaces each folder by its files and those of its sub-folders, in the order of their names, unless it is
 * itself what an instrument wrote. Leaves out the files that the options name, and with a warning those that
 * are no spectra. */
pk_status pk_expand_folders(pk_job *job, pk_error *error);

#endif
