/* How much of what an isolation window lets through belongs to the ion that was selected. */
#ifndef PK_QUANTIFY_LABELS_PURITY_H
#define PK_QUANTIFY_LABELS_PURITY_H

#include "core/model/spectrum.h"

typedef struct pk_isolated {
    double own, all; /* intensities */
} pk_isolated;

/* Whether the centroids come from an analyser that resolves more than nominal masses. */
bool pk_is_finely_resolved(const pk_spectrum *centroids);

/* In the centroids of the spectrum that the ion was selected from. Its own peaks are the unbroken series of
 * isotopes around its m/z. */
pk_isolated pk_measure_isolation(const pk_spectrum *centroids, bool is_fine, const pk_precursor *ion);

#endif
