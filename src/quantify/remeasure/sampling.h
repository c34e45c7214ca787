/* Reading the heights of a target's isotopes off one scan. */
#ifndef PK_QUANTIFY_REMEASURE_SAMPLING_H
#define PK_QUANTIFY_REMEASURE_SAMPLING_H

#include "core/model/spectrum.h"
#include "quantify/remeasure/chromatograms.h"

typedef struct pk_sampled_scan {
    const pk_spectrum *scan; /* centroids, or a coarse profile */
    pk_tolerance tolerance;
    double limit, baseline;
} pk_sampled_scan;

/* Both are false if memory runs out. */
bool pk_prepare_sampling(const pk_spectrum *scan, pk_tolerance tolerance, pk_arena *scratch,
                         pk_sampled_scan *sampled);
/* Adds a sample, unless the scan does not reach the ion. */
bool pk_sample_isotopes(const pk_sampled_scan *sampled, pk_chromatograms *traces);

#endif
