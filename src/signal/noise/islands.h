/* A Fourier-transform instrument stores only short segments of the profile, each around a peak above its
 * threshold: islands. The lowest of them show that threshold, and so the noise. */
#ifndef PK_SIGNAL_NOISE_ISLANDS_H
#define PK_SIGNAL_NOISE_ISLANDS_H

#include "signal/grid/grid.h"

/* Instruments cut about so many standard deviations of their noise up. */
#define PK_THRESHOLD_SIGMAS 3.0F

/* The grid may be packed, here and below. */
bool pk_holds_only_islands(const pk_grid *grid);

/* Fills one value for each of so many patches of the stored cells. */
pk_status pk_estimate_island_threshold(const pk_grid *grid, size_t patch_count, pk_arena *arena,
                                       float *threshold, pk_error *error);

#endif
