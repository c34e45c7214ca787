/* Centroids never coincide, so peak lists are added up as profiles: drawn as Gaussians, summed, and
 * centroided again. */
#ifndef PK_SIGNAL_REPLICATES_CENTROIDS_H
#define PK_SIGNAL_REPLICATES_CENTROIDS_H

#include "core/model/spectrum.h"
#include "signal/points.h"
#include "signal/shape/shape.h"

/* Replaces the points of `profile` by a Gaussian of each centroid's height, without the zeros between them.
 * The width is constant in Da or in ppm; all lists drawn at one width share their m/z values. */
pk_status pk_draw_centroids(pk_points centroids, const pk_shape_trend *width, pk_spectrum *profile,
                            pk_error *error);

/* Turns a sum of such profiles, in place, into one centroid for each peak, which keeps the heights' sum. */
void pk_gather_centroids(pk_spectrum *sum, const pk_shape_trend *width);

#endif
