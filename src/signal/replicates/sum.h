/* Adding up profile spectra that were sampled at different m/z values. */
#ifndef PK_SIGNAL_REPLICATES_SUM_H
#define PK_SIGNAL_REPLICATES_SUM_H

#include "core/model/spectrum.h"
#include "signal/points.h"

/* Adds the spectrum's value at each ascending position: a cubic through its points, and 0 in gaps and beyond
 * its ends. */
void pk_add_resampled(pk_points points, const double *positions, size_t count, double *values);

/* Adds a spectrum to a sum, which may be empty. The sum keeps its m/z values, and gains those of the spectrum
 * where it had none, so its size is bounded by the range and the sampling. */
pk_status pk_add_to_sum(pk_spectrum *sum, pk_points points, pk_error *error);

#endif
