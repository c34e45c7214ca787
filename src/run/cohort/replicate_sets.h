/* The rows of a cohort, set by set. */
#ifndef PK_RUN_COHORT_REPLICATE_SETS_H
#define PK_RUN_COHORT_REPLICATE_SETS_H

#include "run/cohort/measured.h"

/* Those of set s are rows[starts[s]] up to rows[starts[s + 1]], in the order of the input. A zeroed struct
 * may be freed. */
typedef struct pk_replicate_sets {
    size_t *rows, *starts;
} pk_replicate_sets;

pk_status pk_list_replicate_sets(const pk_cohort *cohort, pk_replicate_sets *sets, pk_error *error);
void pk_replicate_sets_free(pk_replicate_sets *sets);

#endif
