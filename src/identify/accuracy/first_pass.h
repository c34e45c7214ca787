/* The first pass of a search: a sample of the spectra is searched with wide tolerances, and its confident
 * matches tell the drift of the m/z values and the tolerances that then suffice. */
#ifndef PK_IDENTIFY_ACCURACY_FIRST_PASS_H
#define PK_IDENTIFY_ACCURACY_FIRST_PASS_H

#include "identify/accuracy/drift.h"
#include "identify/tandem/search.h"

typedef struct pk_accuracy {
    pk_drift drift;         /* of no spectra if the matches were too few, or the tolerance was given */
    pk_tolerance tolerance; /* around the corrected m/z */
    bool is_given;
} pk_accuracy;

typedef struct pk_run_accuracy {
    pk_accuracy precursors; /* its drift is that of the survey scans too */
    pk_accuracy fragments[PK_MOST_ANALYSERS];
    pk_analysers analysers; /* of those fragments */
} pk_run_accuracy;

/* Estimates each tolerance that the settings have as 0. The queries' peaks must not be reduced yet if that of
 * the fragments is. The database may be empty. Of `watch`, only the callback is used. */
pk_status pk_measure_accuracy(const pk_search_settings *settings, const pk_sequence_db *database,
                              const pk_queries *queries, const pk_search_result *watch,
                              pk_run_accuracy *accuracy, pk_error *error);

/* Corrects the queries' precursors and peaks, and then reduces the peaks if they are to be and are not yet.
 */
pk_status pk_correct_queries(const pk_run_accuracy *accuracy, bool reduce, int threads, pk_queries *queries,
                             pk_error *error);

#endif
