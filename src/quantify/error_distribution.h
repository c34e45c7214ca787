/* The differences in m/z or time between candidate pairs. Those of true pairs form a narrow distribution, on
 * the flat background of chance pairs. Every tolerance in this folder is estimated from it. */
#ifndef PK_QUANTIFY_ERROR_DISTRIBUTION_H
#define PK_QUANTIFY_ERROR_DISTRIBUTION_H

#include "peakline/base.h"

typedef struct pk_error_distribution {
    double centre, sigma;
    size_t count;    /* within three sigmas */
    double evidence; /* log likelihood ratio against chance alone; 0 if there is none */
} pk_error_distribution;

/* `differences` lie within `reach` of zero, and get sorted. No sigma is below `least_sigma`. */
pk_error_distribution pk_find_error_distribution(double *differences, size_t count, double reach,
                                                 double least_sigma);

#endif
