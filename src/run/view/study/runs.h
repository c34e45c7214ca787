/* Finding the files of a study's runs, which may have moved. */
#ifndef PK_RUN_VIEW_STUDY_RUNS_H
#define PK_RUN_VIEW_STUDY_RUNS_H

#include "run/view/inputs.h"

/* Adds one input, or says why not. */
typedef pk_status pk_view_opener(void *context, const char *path, pk_error *error);

/* Each run is one of the inputs of its name, or else is opened where it was, or in or beside the folder.
 * Those that are not found get their `problem`. Fails only for want of memory. */
pk_status pk_open_study_runs(pk_study *study, const pk_view_inputs *opened, pk_view_opener *open,
                             void *context, pk_error *error);

#endif
