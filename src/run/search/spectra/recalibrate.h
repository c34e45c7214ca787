/* `calibrate` with `ids`: LC-MS runs are written anew, with the drift that their matches show taken out. */
#ifndef PK_RUN_SEARCH_SPECTRA_RECALIBRATE_H
#define PK_RUN_SEARCH_SPECTRA_RECALIBRATE_H

#include "run/job.h"

pk_status pk_recalibrate_runs(pk_job *job, const char *ids, pk_error *error);

#endif
