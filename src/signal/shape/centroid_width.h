/* Centroids have no width, but they do scatter. This finds the width at which to draw them. */
#ifndef PK_SIGNAL_SHAPE_CENTROID_WIDTH_H
#define PK_SIGNAL_SHAPE_CENTROID_WIDTH_H

#include "signal/points.h"
#include "signal/shape/shape.h"

/* A width that is wide against the errors of the isotope spacings, and narrow against the closest peaks. */
pk_shape_trend pk_estimate_centroid_width(pk_points centroids);

#endif
