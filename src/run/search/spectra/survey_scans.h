/* The survey scans of a run that is being read, kept until the tandem spectra between them have their ions.
 * They are paired by time, since some files list all survey scans first. */
#ifndef PK_RUN_SEARCH_SPECTRA_SURVEY_SCANS_H
#define PK_RUN_SEARCH_SPECTRA_SURVEY_SCANS_H

#include "identify/survey/isolated_ions.h"

/* Zero it, and set the first three. */
typedef struct pk_survey_scans {
    pk_queries *queries;
    int threads;
    size_t most_bytes;

    struct pk_survey_scan *items;
    size_t count, capacity, bytes;
    size_t next_query;    /* those before it are done */
    double dropped_until; /* the time of the latest scan that is gone */
    size_t missed;        /* queries that came after their scans had gone */
} pk_survey_scans;

/* Copies the peaks. Now and then it gives the queries so far their ions, and drops the scans before them. */
pk_status pk_survey_scans_add(pk_survey_scans *scans, const pk_spectrum *spectrum, pk_survey_peaks peaks,
                              pk_error *error);
/* Gives the remaining queries their ions. */
pk_status pk_survey_scans_finish(pk_survey_scans *scans, pk_error *error);
void pk_survey_scans_free(pk_survey_scans *scans);

#endif
