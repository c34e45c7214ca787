#include "signal/grid/grid.h"

#include "numeric/order.h"
#include "signal/grid/grid_filling.h"

#include <math.h>
#include <string.h>

/* What a packed grid keeps of a gap: across ten widths, one peak does not reach another. */
enum { PACKED_GAP = 32 };
pk_status pk_start_grid(pk_points points, const pk_shape_trend *trend, bool packed, pk_arena *arena,
                        pk_grid *grid, pk_grid_filling *fill, pk_error *error)
{
    *grid = (pk_grid){.is_packed = packed, .is_fourier = trend->is_fourier};
    pk_range mz = {points.mz[0], points.mz[points.count - 1]};
    PK_TRY(pk_axis_build(trend, mz, packed, arena, &grid->axis, error));
    size_t knot = 0, cells = grid->axis.cell_count, most_runs = cells / PK_RUN_BREAK;
    grid->measured.first = (size_t)(pk_axis_position(&grid->axis, mz.low, &knot) + 0.5) + 1;
    grid->measured.end = (size_t)(pk_axis_position(&grid->axis, mz.high, &knot) + 0.5);
    grid->measured.end += grid->measured.end < grid->measured.first;
    pk_range intensity = pk_extremes(points.intensity, points.count);
    grid->scale = pk_max(intensity.high, -intensity.low);
    grid->scale = grid->scale > 1e-300 ? grid->scale : 1;
    most_runs = most_runs < points.count ? most_runs : points.count;
    grid->value = packed ? PK_TAKE(arena, float, cells) : PK_TAKE_ZEROED(arena, float, cells);
    grid->runs = PK_TAKE(arena, pk_cell_run, most_runs);
    grid->skipped = PK_TAKE(arena, size_t, most_runs);
    *fill = (pk_grid_filling){grid, packed ? PACKED_GAP : SIZE_MAX, .zeroed = packed ? 0 : cells};
    return grid->value && grid->runs && grid->skipped ? PK_OK : PK_FAIL_MEMORY(error);
}

void pk_zero_ahead(pk_grid_filling *fill)
{
    enum { AHEAD = 1024 };
    size_t end =
        fill->end + AHEAD < fill->grid->axis.cell_count ? fill->end + AHEAD : fill->grid->axis.cell_count;
    memset(fill->grid->value + fill->zeroed, 0, (end - fill->zeroed) * sizeof(float));
    fill->zeroed = end;
}

void pk_unpack_grid(pk_grid *grid)
{
    if (!grid->is_packed)
        return;
    grid->is_packed = false;
    size_t done_from = grid->axis.cell_count;
    for (size_t i = grid->run_count; i--;) {
        pk_cell_run from = grid->runs[i], to = {from.first + grid->skipped[i], from.end + grid->skipped[i]};
        memset(grid->value + to.end, 0, (done_from - to.end) * sizeof(float));
        memmove(grid->value + to.first, grid->value + from.first, (to.end - to.first) * sizeof(float));
        grid->runs[i] = to;
        grid->skipped[i] = 0;
        done_from = to.first;
    }
    memset(grid->value, 0, done_from * sizeof(float));
}

size_t pk_stored_cells(const pk_grid *grid)
{
    if (!grid->is_packed)
        return grid->axis.cell_count;
    return (grid->run_count ? grid->runs[grid->run_count - 1].end : 0) + PK_AXIS_MARGIN;
}

size_t pk_filled_cells(const pk_grid *grid)
{
    size_t filled = 0;
    for (size_t run = 0; run < grid->run_count; run++)
        filled += grid->runs[run].end - grid->runs[run].first;
    return filled;
}

pk_status pk_grid_from_centroids(pk_points points, const pk_shape_trend *trend, pk_arena *arena,
                                 pk_grid *grid, pk_error *error)
{
    enum { REACH = 5 };
    pk_grid_filling fill;
    PK_TRY(pk_start_grid(points, trend, false, arena, grid, &fill, error));
    grid->is_peak_list = true;
    /* A list ends with its last peak, not with the measurement: beyond it there was nothing. */
    grid->measured = (pk_cell_run){PK_AXIS_MARGIN / 2, grid->axis.cell_count - PK_AXIS_MARGIN / 2};
    double own = pow(PK_CELLS_PER_FWHM / PK_FWHM_PER_SIGMA, 2), variance = own + PK_CELL_VARIANCE;
    double unit = sqrt(own / variance) / grid->scale, narrowing = exp(-1 / variance);
    for (size_t i = 0, knot = 0; i < points.count; i++) {
        if (points.intensity[i] <= 0)
            continue;
        double position = pk_axis_position(&grid->axis, points.mz[i], &knot);
        size_t first = (size_t)(position + 0.5) - REACH, end = first + REACH + REACH + 1;
        /* The ratio of neighbouring values of a Gaussian falls by a constant factor, so a peak costs two
         * exponentials, where pk_gaussian would take one a cell. */
        double v = (double)first - position,
               value = points.intensity[i] * unit * exp(-v * v / (2 * variance));
        double ratio = exp(-(v + 0.5) / variance);
        float *cells = pk_open_cells(&fill, first, end);
        for (size_t cell = 0; cell < end - first; cell++) {
            cells[cell] += (float)value;
            value *= ratio;
            ratio *= narrowing;
        }
    }
    return PK_OK;
}
