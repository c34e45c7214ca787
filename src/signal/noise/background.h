/* The baseline and the local noise level of a resampled spectrum: the one estimate that picking, deisotoping
 * and averaging use. The rest of this folder stands in where an instrument has removed the noise that it
 * would be measured on: below a cutoff (cutoff.h), everywhere but around peaks (islands.h), or down to single
 * ions (single_ions.h). */
#ifndef PK_SIGNAL_NOISE_BACKGROUND_H
#define PK_SIGNAL_NOISE_BACKGROUND_H

#include "signal/grid/grid.h"

/* One value for each patch of cells, in the grid's units. */
typedef struct pk_background {
    size_t patch_count;
    float *baseline; /* at the patch's middle; it runs straight from one to the next */

    /* Always above zero. It is measured at the scale of a peak: this is the standard deviation that a cell
     * would have if the noise were white and blurred peaks as much. So noise that was smoothed, or that is
     * itself made of small peaks, counts in full. */
    float *noise;

    /* The height below which the instrument seems to have dropped peaks; 0 where it kept everything. */
    float *cutoff;

    bool only_islands; /* all that is not a peak is gone, and the noise is inferred from the cutoff */
} pk_background;

/* Estimates both, and subtracts the baseline from the grid. A packed grid stays so only if it holds only
 * islands. No noise is below `least_noise`, an intensity. Memory comes from the arena. */
pk_status pk_remove_background(pk_grid *grid, double least_noise, pk_arena *arena, pk_background *background,
                               pk_error *error);

#endif
