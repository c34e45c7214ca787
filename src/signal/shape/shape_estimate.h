/* The peak shape and its trend, estimated from the spectrum alone. Prominent peaks are sampled all along m/z
 * (shape_sample.h) and fitted one by one (peak_fit.h), or as whole isotope patterns at an ion trap's
 * resolution (pattern_fit.h). Their widths and tails give the trend of shape.h. For centroids, see
 * centroid_width.h. */
#ifndef PK_SIGNAL_SHAPE_SHAPE_ESTIMATE_H
#define PK_SIGNAL_SHAPE_SHAPE_ESTIMATE_H

#include "signal/points.h"
#include "signal/shape/shape.h"

/* Fits a Gaussian, and an EMG where that does better, to the most prominent peaks all along a profile
 * spectrum, and regresses width and tail on m/z by least absolute deviation. It looks at a bounded number of
 * peaks, so beyond one pass for their maxima its time does not grow with the spectrum. Always gives a usable
 * trend: see `source`. */
pk_shape_trend pk_estimate_shape(pk_points profile);

/* The same, but it stops at 16 peaks if those show the plain Gaussians of a Fourier transform. For callers
 * whose own work takes no longer than the estimate. */
pk_shape_trend pk_estimate_shape_briefly(pk_points profile);

#endif
