/* The height below which an instrument dropped the signal, read from the smallest peaks that it kept. */
#ifndef PK_SIGNAL_NOISE_CUTOFF_H
#define PK_SIGNAL_NOISE_CUTOFF_H

#include "signal/grid/grid.h"

/* Instruments cut a few standard deviations up; this many, in terms of pk_background's noise. */
#define PK_CUTOFF_SIGMAS 2.5F

/* Fills one value for each patch. With `keeps_noise`, only the stretches that are mostly zeros get one. */
pk_status pk_estimate_cutoff(const pk_grid *grid, bool keeps_noise, pk_arena *arena, float *cutoff,
                             pk_error *error);

#endif
