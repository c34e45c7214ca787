/* What the stages that filter profile spectra share. */
#ifndef PK_RUN_SIGNAL_PROFILE_FILTER_H
#define PK_RUN_SIGNAL_PROFILE_FILTER_H

#include "run/stream.h"

typedef struct pk_profile_filter {
    const char *step_accession, *step_name;
    const char *done; /* for the closing line, such as "smoothed" */
    pk_range ms_level;
    const void *options;
    pk_status (*apply)(const void *options, pk_spectrum *spectrum, pk_error *error);
} pk_profile_filter;

/* Centroided spectra pass through. */
pk_status pk_run_profile_filter(pk_job *job, pk_profile_filter *filter, pk_error *error);

#endif
