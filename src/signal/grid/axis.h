/* An axis of cells that are a third of a peak's width each, so that on it every peak is equally wide.
 * Position u is the middle of cell u. The map to m/z is piecewise linear.
 *
 * At a constant resolving power of 60,000, a peak at m/z 600 is 0.01 wide and a cell 0.0033; at m/z 1200 both
 * are twice that. One kernel, counted in cells, fits the peaks at both. */
#ifndef PK_SIGNAL_GRID_AXIS_H
#define PK_SIGNAL_GRID_AXIS_H

#include "core/error.h"
#include "core/memory.h"
#include "signal/shape/shape.h"

/* Three samples of a width hold all that a Gaussian has to tell. */
#define PK_CELLS_PER_FWHM 3.0

enum {
    PK_AXIS_MARGIN = 128,     /* cells beyond either end of the range, and a divisor of their number */
    PK_MOST_CELLS = 32 << 20, /* a resolving power of three million from m/z 100 to 3,000 */
};

typedef struct pk_axis {
    size_t cell_count;
    size_t knot_count, cells_per_knot; /* the second is a power of two */
    double *knot_mz;
    double *cells_per_mz; /* from each knot to the next */
} pk_axis;

/* With `roughly`, the width is computed once for each 1% of m/z, not for each knot. Memory comes from the
 * arena. */
pk_status pk_axis_build(const pk_shape_trend *trend, pk_range mz, bool roughly, pk_arena *arena,
                        pk_axis *axis, pk_error *error);

/* The knot at or before a position; the outermost stretches go on for ever. */
static inline size_t pk_axis_knot(const pk_axis *axis, double position)
{
    ptrdiff_t cell = (ptrdiff_t)pk_clamp(position, 0, PK_MOST_CELLS);
    size_t knot = (size_t)cell >> __builtin_ctzl(axis->cells_per_knot);
    return knot + 2 < axis->knot_count ? knot : axis->knot_count - 2;
}

static inline double pk_cells_per_mz(const pk_axis *axis, double position)
{
    return axis->cells_per_mz[pk_axis_knot(axis, position)];
}

static inline double pk_axis_mz(const pk_axis *axis, double position)
{
    size_t knot = pk_axis_knot(axis, position);
    return axis->knot_mz[knot] +
           (position - (double)(knot * axis->cells_per_knot)) / axis->cells_per_mz[knot];
}

/* The search starts at *knot and leaves it at the answer, so a walk along m/z costs next to nothing. */
static inline double pk_axis_position(const pk_axis *axis, double mz, size_t *knot)
{
    while (*knot + 2 < axis->knot_count && mz >= axis->knot_mz[*knot + 1])
        ++*knot;
    while (*knot && mz < axis->knot_mz[*knot])
        --*knot;
    return (double)(ptrdiff_t)(*knot * axis->cells_per_knot) +
           (mz - axis->knot_mz[*knot]) * axis->cells_per_mz[*knot];
}

#endif
