/* The landmarks of many spectra on one m/z scale, and the correction that puts another spectrum on it. All
 * distances count in peak widths, so it serves a linear time of flight as it does a Fourier transform. */
#ifndef PK_CALIBRATE_COHORT_POOL_H
#define PK_CALIBRATE_COHORT_POOL_H

#include "calibrate/correction.h"
#include "signal/replicates/clear_peaks.h"

typedef struct pk_pooled_peak {
    double mz, width; /* means */
    double count;     /* of the spectra that show it */
    double worth;     /* how much likelier a peak right on it is a match than chance */
} pk_pooled_peak;

/* A zeroed struct is empty. Its size is bounded: the rarest peaks make room for new ones. */
typedef struct pk_pool {
    pk_pooled_peak *peaks; /* by m/z */
    size_t count, capacity;
    size_t members;
    double total; /* of the peaks' counts */
} pk_pool;

/* Both are false when out of memory. */
bool pk_pool_add(pk_pool *pool, const pk_landmarks *landmarks, pk_correction correction);
bool pk_pool_absorb(pk_pool *pool, const pk_pool *other, pk_correction correction);
void pk_pool_free(pk_pool *pool);

/* Its commonest peaks, as if they were one spectrum's. */
void pk_pool_landmarks(const pk_pool *pool, pk_landmarks *landmarks);

/* The mean share of their landmarks that the corrected spectrum and a member have in common. */
double pk_pool_likeness(const pk_pool *pool, const pk_landmarks *landmarks, pk_correction correction);

typedef struct pk_pool_fit {
    pk_correction correction;
    size_t matched;
    double evidence; /* the logarithm of the odds that the matches are no chance */
} pk_pool_fit;

/* A zeroed fit unless the matches are beyond chance. */
pk_pool_fit pk_fit_to_pool(const pk_pool *pool, const pk_landmarks *landmarks);

#endif
