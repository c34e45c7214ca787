/* What the commands that filter profile spectra share. */
#ifndef CLI_PROFILE_FILTER_H
#define CLI_PROFILE_FILTER_H

#include "stream.h"

typedef struct profile_filter {
    const char *step_accession, *step_name;
    const char *done; /* for the closing line, such as "smoothed" */
    pk_range ms_level;
    const void *options;
    pk_status (*apply)(const void *options, pk_spectrum *spectrum, pk_error *error);
} profile_filter;

/* Centroided spectra pass through. Returns the exit status. */
int run_profile_filter(invocation *call, profile_filter *filter);

#endif
