/* All series of a spectrum, fitted to its profile together. Where members overlap, the signal is shared out
 * by what the smooth distribution over charge expects of each, as in Marty et al. 2015, Anal. Chem. 87, 4370.
 */
#ifndef PK_DEISOTOPE_SERIES_PROFILE_FIT_H
#define PK_DEISOTOPE_SERIES_PROFILE_FIT_H

#include "deisotope/series/series_list.h"

/* Refines each series' mass, and the heights of its members. Centroids are left as they are. */
pk_status pk_fit_series_to_profile(pk_series_list *list, const pk_shape_trend *instrument, pk_arena *scratch,
                                   pk_error *error);

/* The sum of all members, and of the maxima in no series, for each cell of the grid. NULL without memory. */
float *pk_draw_series(const pk_series_list *list, pk_arena *arena);

/* Adds a series' share of the profile, over all its charges, to the values at `count` masses that are `step`
 * apart. `drawn` is from pk_draw_series; for centroids it is NULL, and the series is drawn as a Gaussian. */
void pk_project_series(const pk_series_list *list, const pk_charge_series *series, const float *drawn,
                       double first_mass, double step, size_t count, double *values);

#endif
