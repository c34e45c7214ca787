#include "run/cohort/replicate_sets.h"

#include <stdlib.h>

pk_status pk_list_replicate_sets(const pk_cohort *cohort, pk_replicate_sets *sets, pk_error *error)
{
    size_t count = cohort->replicate_sets.count;
    *sets = (pk_replicate_sets){calloc(count ? cohort->count : 1, sizeof(size_t)),
                                calloc(count + 2, sizeof(size_t))};
    if (!sets->rows || !sets->starts)
        return PK_FAIL_MEMORY(error);
    /* A counting sort. Filling a set moves the entry after its start from that start to its end. */
    for (size_t row = 0; row < cohort->count; row++)
        if (cohort->rows[row].replicate_set != PK_NO_ENTRY)
            sets->starts[cohort->rows[row].replicate_set + 2]++;
    for (size_t set = 0; set < count; set++)
        sets->starts[set + 2] += sets->starts[set + 1];
    for (size_t row = 0; row < cohort->count; row++)
        if (cohort->rows[row].replicate_set != PK_NO_ENTRY)
            sets->rows[sets->starts[cohort->rows[row].replicate_set + 1]++] = row;
    return PK_OK;
}

void pk_replicate_sets_free(pk_replicate_sets *sets)
{
    free(sets->rows);
    free(sets->starts);
}
