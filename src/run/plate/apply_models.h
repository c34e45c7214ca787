/* Applies stored calibration models to the spectra that the peak lists came from. */
#ifndef PK_RUN_PLATE_APPLY_MODELS_H
#define PK_RUN_PLATE_APPLY_MODELS_H

#include "run/job.h"

pk_status pk_apply_models(pk_job *job, const char *path, pk_error *error);

#endif
