/* From a scan as it was recorded to its centroids, where it has any to give. */
#ifndef PK_QUANTIFY_FEATURES_REDUCE_H
#define PK_QUANTIFY_FEATURES_REDUCE_H

#include "core/model/spectrum.h"
#include "peakline/pick.h"

/* Sums a frame over mobility; one scan of a frame is left for frames.h. Picks a finely sampled profile. A
 * coarse one, whose isotopes run into each other, stays a profile. `picker` starts as NULL; the caller keeps
 * one for each thread, and frees it. */
pk_status pk_reduce_scan(pk_picker **picker, pk_spectrum *spectrum, pk_error *error);

/* pk_sum_frame, with memory of its own. */
pk_status pk_sum_over_mobility(pk_spectrum *frame, pk_error *error);

/* The sampling step of a profile, at a place where it is the same in every scan of a run. */
double pk_scan_step(const pk_spectrum *profile);

#endif
