/* Differences between things that may be the same: those that are form a narrow heap, on a broad background
 * of chance. Every tolerance in this folder is estimated from such a heap. */
#ifndef PK_QUANTIFY_ERROR_DISTRIBUTION_H
#define PK_QUANTIFY_ERROR_DISTRIBUTION_H

#include "peakline/base.h"

typedef struct pk_error_distribution {
    double centre, sigma;
    size_t count;    /* within three sigmas */
    double evidence; /* log likelihood ratio against chance alone; 0 if there is no heap */
} pk_error_distribution;

/* `differences` lie within `reach` of zero, and get sorted. No sigma is below `least_sigma`. */
pk_error_distribution pk_find_error_distribution(double *differences, size_t count, double reach,
                                                 double least_sigma);

#endif
