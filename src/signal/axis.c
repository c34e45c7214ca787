#include "signal/axis.h"

#include <math.h>

/* Between two knots m/z grows by at most about this share, and the width by twice that. */
static const double KNOT_SPACING = 0.01;
/* No instrument is as coarse; the bound keeps an assumed width from skipping the whole range. */
static const double WIDEST_RELATIVE_FWHM = 0.1;

static double cell_width(const pk_shape_trend *trend, double mz)
{
    return pk_min(pk_trend_fwhm(trend, mz), WIDEST_RELATIVE_FWHM * mz) / PK_CELLS_PER_FWHM;
}

/* Lays knots from the low end on. The first and last stretch are the margins, at the width of their ends.
 * Stops after `most` knots. */
static size_t lay_knots(const pk_shape_trend *trend, pk_range mz, size_t most, pk_axis *axis)
{
    size_t margin_knots = (PK_AXIS_MARGIN + axis->cells_per_knot - 1) / axis->cells_per_knot, count = 0,
           beyond = 0;
    double cells = (double)axis->cells_per_knot, width = cell_width(trend, mz.low);
    double at = mz.low - (double)margin_knots * cells * width;
    for (; count < most && beyond <= margin_knots; count++) {
        beyond += at > mz.high;
        width = cell_width(trend, pk_clamp(at + cells * width / 2, mz.low, mz.high));
        if (axis->knot_mz) {
            axis->knot_mz[count] = at;
            axis->cells_per_mz[count] = 1 / width;
        }
        at += cells * width;
    }
    return count;
}

pk_status pk_axis_build(const pk_shape_trend *trend, pk_range mz, pk_arena *arena, pk_axis *axis,
                        pk_error *error)
{
    enum { MOST_CELLS_PER_KNOT = 1024 };
    double coarsest = pk_max(cell_width(trend, mz.high) / mz.high, cell_width(trend, mz.low) / mz.low);
    *axis = (pk_axis){.cells_per_knot = 4};
    while (axis->cells_per_knot < MOST_CELLS_PER_KNOT &&
           2 * (double)axis->cells_per_knot * coarsest < KNOT_SPACING)
        axis->cells_per_knot *= 2;
    size_t most = PK_MOST_CELLS / axis->cells_per_knot;
    axis->knot_count = lay_knots(trend, mz, most, axis);
    if (axis->knot_count == most)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "m/z %g to %g spans more than the limit of %d million peak widths", mz.low, mz.high,
                       (int)(PK_MOST_CELLS / PK_CELLS_PER_FWHM / 1e6));
    axis->knot_mz = PK_TAKE(arena, double, axis->knot_count);
    axis->cells_per_mz = PK_TAKE(arena, double, axis->knot_count);
    if (!axis->knot_mz || !axis->cells_per_mz)
        return PK_FAIL_MEMORY(error);
    lay_knots(trend, mz, axis->knot_count, axis);
    size_t cells = (axis->knot_count - 1) * axis->cells_per_knot;
    axis->cell_count = (cells + PK_AXIS_MARGIN - 1) / PK_AXIS_MARGIN * PK_AXIS_MARGIN;
    return PK_OK;
}
