/* Differences between things that may be the same: those that are form a narrow heap, on a broad background
 * of chance. Every tolerance in this folder is estimated from such a heap. */
#ifndef PK_QUANTIFY_SCATTER_H
#define PK_QUANTIFY_SCATTER_H

#include "peakline/base.h"

typedef struct pk_scatter {
    double centre, sigma;
    size_t count;    /* within three sigmas */
    double evidence; /* log likelihood ratio against chance alone; 0 if there is no heap */
} pk_scatter;

/* `differences` lie within `reach` of zero, and get sorted. No sigma is below `least_sigma`. */
pk_scatter pk_find_scatter(double *differences, size_t count, double reach, double least_sigma);

#endif
