/* The single ions of a counting detector, where they lie on an empty background. There the spread of the
 * background says nothing of the noise, and one ion's height does. */
#ifndef PK_SIGNAL_NOISE_SINGLE_IONS_H
#define PK_SIGNAL_NOISE_SINGLE_IONS_H

#include "core/error.h"
#include "core/memory.h"
#include "signal/points.h"
#include "signal/shape/shape.h"

typedef struct pk_single_ions {
    double height;   /* of one ion; 0 if the spectrum shows none */
    double mz, step; /* the sampling step at one place */
} pk_single_ions;

pk_single_ions pk_find_single_ions(pk_points points);

/* The spread of the mean over a peak's width, had each point one ion on average; 0 without single ions. */
double pk_noise_of_single_ions(pk_single_ions single_ions, const pk_shape_trend *trend);

/* Where all zeros were dropped, single ions would pass for the samples of a coarser grid. This puts a zero on
 * either side of each, in a copy in the arena. */
pk_status pk_flank_single_ions(pk_points *points, pk_arena *arena, pk_error *error);

#endif
