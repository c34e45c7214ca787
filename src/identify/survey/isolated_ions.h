/* The ions in the isolation window of a tandem spectrum, from the survey scans around it. */
#ifndef PK_IDENTIFY_SURVEY_ISOLATED_IONS_H
#define PK_IDENTIFY_SURVEY_ISOLATED_IONS_H

#include "identify/tandem/query.h"
#include "peakline/deisotope.h"

typedef struct pk_survey_peaks {
    const pk_query_peak *peaks; /* centroids, by ascending m/z */
    size_t count;
} pk_survey_peaks;

/* Serves one thread. A zeroed struct is ready. */
typedef struct pk_isolation_worker {
    pk_deisotoper *deisotoper;
    pk_arena arena;
} pk_isolation_worker;

void pk_isolation_worker_free(pk_isolation_worker *worker);

/* Fills the query's ions and purity. Either scan may be empty. */
pk_status pk_find_isolated_ions(pk_isolation_worker *worker, pk_survey_peaks before, pk_survey_peaks after,
                                pk_query *query, pk_error *error);

#endif
