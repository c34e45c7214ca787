/* Order statistics and searching. No value may be NaN. */
#ifndef PK_NUMERIC_ORDER_H
#define PK_NUMERIC_ORDER_H

#include "core/model/range.h"

/* The median absolute deviation of normal noise, times this, is its standard deviation. */
#define PK_MAD_TO_SIGMA 1.4826

/* These reorder `values`, and take linear time. `count` must be above 0. */
double pk_select(double *values, size_t count, size_t rank);
/* Interpolates between the two nearest ranks. */
double pk_quantile(double *values, size_t count, double fraction);
double pk_median(double *values, size_t count);

/* The lowest and the highest value. `count` must be above 0. */
pk_range pk_extremes(const double *values, size_t count);

void pk_sort(double *values, size_t count);

/* An item's number, and what it is sorted by. */
typedef struct pk_ranked {
    float key;
    uint32_t index;
} pk_ranked;

/* By ascending key; equal ones keep their order. A radix sort, in a tenth of qsort's time. `spare` has room
 * for as many. */
void pk_sort_ranked(pk_ranked *items, pk_ranked *spare, size_t count);

/* The position of the first value that is not below `key`, in ascending values; `count` if there is none. */
size_t pk_lower_bound(const double *values, size_t count, double key);
/* The same for structs of this size, which start with their value. */
size_t pk_lower_bound_in(const void *items, size_t count, size_t size, double key);

#endif
