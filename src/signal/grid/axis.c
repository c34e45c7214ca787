#include "signal/grid/axis.h"

#include <math.h>

/* Between two knots m/z grows by at most about this share, and the width by twice that. */
static const double KNOT_SPACING = 0.01;
/* No instrument is as fine or as coarse. The bounds keep a cell from being lost in the rounding of m/z, and
 * an assumed width from skipping the whole range. */
static const pk_range RELATIVE_FWHM = {1e-9, 0.1};

static double cell_width(const pk_shape_trend *trend, double mz)
{
    return pk_clamp(pk_trend_fwhm(trend, mz), RELATIVE_FWHM.low * mz, RELATIVE_FWHM.high * mz) /
           PK_CELLS_PER_FWHM;
}

/* Roughly, and on the high side. */
static double count_cells(const pk_shape_trend *trend, pk_range mz)
{
    static const double STRIDE = 1.1;
    double cells = 0, from = mz.low, width = cell_width(trend, from);
    while (from < mz.high) {
        double to = pk_min(from * STRIDE, mz.high), end_width = cell_width(trend, to);
        cells += (to - from) / pk_min(width, end_width);
        from = to;
        width = end_width;
    }
    return cells;
}

/* Lays knots from the low end on, and returns whether `most` were enough. The margins have the width of their
 * ends. */
static bool lay_knots(const pk_shape_trend *trend, pk_range mz, bool roughly, size_t margin_knots,
                      size_t most, pk_axis *axis)
{
    enum { MOST_HELD = 64 };
    double cells = (double)axis->cells_per_knot, width = cell_width(trend, mz.low);
    double at = mz.low - (double)margin_knots * cells * width;
    size_t count = 0;
    for (size_t beyond = 0, held = 0; count < most && beyond <= margin_knots; count++, held--) {
        beyond += at > mz.high;
        if (!held) {
            held = roughly ? (size_t)pk_clamp(KNOT_SPACING * at / (cells * width), 1, MOST_HELD) : 1;
            width = cell_width(trend, pk_clamp(at + (double)held * cells * width / 2, mz.low, mz.high));
        }
        axis->knot_mz[count] = at;
        axis->cells_per_mz[count] = 1 / width;
        at += cells * width;
    }
    axis->knot_count = count;
    return count < most;
}

static pk_status refuse(pk_range mz, pk_error *error)
{
    return PK_FAIL(error, PK_ERROR_DATA,
                   "m/z %g to %g spans more than the limit of %d million peak widths; give a larger "
                   "width, or cut the range with 'peakline filter --mz'",
                   mz.low, mz.high, (int)(PK_MOST_CELLS / PK_CELLS_PER_FWHM / 1e6));
}

pk_status pk_axis_build(const pk_shape_trend *trend, pk_range mz, bool roughly, pk_arena *arena,
                        pk_axis *axis, pk_error *error)
{
    enum { MOST_CELLS_PER_KNOT = 1024 };
    double coarsest = pk_max(cell_width(trend, mz.high) / mz.high, cell_width(trend, mz.low) / mz.low);
    size_t per_knot = 4;
    while (per_knot < MOST_CELLS_PER_KNOT && 2 * (double)per_knot * coarsest < KNOT_SPACING)
        per_knot *= 2;
    size_t margin_knots = (PK_AXIS_MARGIN + per_knot - 1) / per_knot;
    double knots = count_cells(trend, mz) / (double)per_knot + 2 * (double)(margin_knots + 1);
    if (!(knots * (double)per_knot < PK_MOST_CELLS))
        return refuse(mz, error);
    size_t most = 2 * (size_t)knots; /* the width may dip between two strides */
    *axis = (pk_axis){.cells_per_knot = per_knot,
                      .knot_mz = PK_TAKE(arena, double, most),
                      .cells_per_mz = PK_TAKE(arena, double, most)};
    if (!axis->knot_mz || !axis->cells_per_mz)
        return PK_FAIL_MEMORY(error);
    if (!lay_knots(trend, mz, roughly, margin_knots, most, axis))
        return refuse(mz, error);
    size_t cells = (axis->knot_count - 1) * per_knot;
    axis->cell_count = (cells + PK_AXIS_MARGIN - 1) / PK_AXIS_MARGIN * PK_AXIS_MARGIN;
    return PK_OK;
}
