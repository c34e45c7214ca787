#include "signal/grid.h"

#include "numeric/order.h"

#include <math.h>

/* Cells of zeros that a run may hold, or that part it from the next one. */
enum { RUN_BREAK = 4 };
/* Points further apart than this many cells, and than twice the steps nearby, have dropped zeros between. */
static const double GAP_CELLS = 0.8 * PK_CELLS_PER_FWHM;

static pk_status prepare(pk_points points, const pk_shape_trend *trend, pk_arena *arena, pk_grid *grid,
                         pk_error *error)
{
    *grid = (pk_grid){0};
    pk_range mz = {points.mz[0], points.mz[points.count - 1]};
    PK_TRY(pk_axis_build(trend, mz, arena, &grid->axis, error));
    size_t knot = 0, cells = grid->axis.cell_count, most_runs = cells / RUN_BREAK;
    grid->measured.first = (size_t)(pk_axis_position(&grid->axis, mz.low, &knot) + 0.5) + 1;
    grid->measured.end = (size_t)(pk_axis_position(&grid->axis, mz.high, &knot) + 0.5);
    grid->measured.end += grid->measured.end < grid->measured.first;
    for (size_t i = 0; i < points.count; i++)
        grid->scale = pk_max(grid->scale, fabs(points.intensity[i]));
    grid->scale = grid->scale > 1e-300 ? grid->scale : 1;
    grid->value = PK_TAKE_ZEROED(arena, float, cells);
    grid->runs = PK_TAKE(arena, pk_cell_run, most_runs < points.count ? most_runs : points.count);
    return grid->value && grid->runs ? PK_OK : PK_FAIL_MEMORY(error);
}

static void note_cells(pk_grid *grid, size_t first, size_t end)
{
    if (grid->run_count && first < grid->runs[grid->run_count - 1].end + RUN_BREAK)
        grid->runs[grid->run_count - 1].end = end;
    else
        grid->runs[grid->run_count++] = (pk_cell_run){first, end};
}

/* Adds the cubic with these values and slopes at its ends. Here cell c reaches from c to c + 1. Cells are
 * signed, because that converts to and from a double in one instruction. */
static inline void add_cubic(pk_grid *grid, double from, double to, const double value[2],
                             const double slope[2])
{
    double length = to - from, rise = value[1] - value[0], m0 = slope[0] * length, m1 = slope[1] * length;
    double c1 = value[0], c2 = m0 / 2, c3 = rise - (2 * m0 + m1) * (1.0 / 3), c4 = (m0 + m1 - 2 * rise) / 4,
           done = 0;
    ptrdiff_t first = (ptrdiff_t)from, last = (ptrdiff_t)to;
    for (ptrdiff_t cell = first; cell < last; cell++) {
        double part = (double)(cell + 1) - from, t = part / length,
               area = part * (c1 + t * (c2 + t * (c3 + t * c4)));
        grid->value[cell] += (float)(area - done);
        done = area;
    }
    grid->value[last] += (float)(length * (c1 + c2 + c3 + c4) - done);
    note_cells(grid, (size_t)first, (size_t)last + 1);
}

/* At a zero the curve lies flat, so that it does not swing below the zeros that flank a peak. */
static void find_slopes(const double *restrict position, const double *restrict y, size_t count, double unit,
                        double *restrict slope)
{
    slope[0] = slope[count - 1] = 0;
    for (size_t i = 1; i + 1 < count; i++) {
        double span = position[i + 1] - position[i - 1], steep = (y[i + 1] - y[i - 1]) * unit / span;
        slope[i] = ((y[i] != 0) & (span > 0)) ? steep : 0;
    }
}

static void find_positions(const pk_axis *axis, pk_points points, double *restrict position)
{
    for (size_t first = 0, knot = 0, end; first < points.count; first = end) {
        double origin = pk_axis_position(axis, points.mz[first], &knot) + 0.5, mz = points.mz[first];
        end = first + pk_lower_bound(points.mz + first, points.count - first, axis->knot_mz[knot + 1]);
        end += end == first;
        for (size_t i = first; i < end; i++)
            position[i] = origin + (points.mz[i] - mz) * axis->cells_per_mz[knot];
    }
}

static void add_interval(pk_grid *grid, pk_points points, const double *position, const double *slope,
                         double unit, size_t i)
{
    const double *y = points.intensity;
    double length = position[i + 1] - position[i];
    double value[2] = {y[i] * unit, y[i + 1] * unit}, flat[2] = {0, 0};
    if (length > GAP_CELLS) {
        double mz_step = pk_sampling_step(points, i),
               step = length * mz_step / (points.mz[i + 1] - points.mz[i]);
        if (length > 2 * step || length > 4 * GAP_CELLS) {
            /* The signal falls to the first dropped zero, and rises from the last. */
            step = pk_min(step, GAP_CELLS / 2);
            add_cubic(grid, position[i], position[i] + step, (double[2]){value[0], 0}, flat);
            add_cubic(grid, position[i + 1] - step, position[i + 1], (double[2]){0, value[1]}, flat);
            return;
        }
    }
    add_cubic(grid, position[i], position[i + 1], value, slope + i);
}

pk_status pk_grid_from_profile(pk_points points, const pk_shape_trend *trend, pk_arena *arena, pk_grid *grid,
                               pk_error *error)
{
    PK_TRY(prepare(points, trend, arena, grid, error));
    pk_arena_mark mark = pk_arena_save(arena);
    double *position = PK_TAKE(arena, double, points.count);
    double *slope = PK_TAKE(arena, double, points.count), unit = 1 / grid->scale;
    if (!position || !slope)
        return PK_FAIL_MEMORY(error);
    find_positions(&grid->axis, points, position);
    find_slopes(position, points.intensity, points.count, unit, slope);
    for (size_t i = 0; i + 1 < points.count; i++)
        if ((points.intensity[i] != 0 || points.intensity[i + 1] != 0) && position[i + 1] > position[i])
            add_interval(grid, points, position, slope, unit, i);
    pk_arena_restore(arena, mark);
    return PK_OK;
}

pk_status pk_grid_from_centroids(pk_points points, const pk_shape_trend *trend, pk_arena *arena,
                                 pk_grid *grid, pk_error *error)
{
    enum { REACH = 5 };
    PK_TRY(prepare(points, trend, arena, grid, error));
    /* A list ends with its last peak, not with the measurement: beyond it there was nothing. */
    grid->measured = (pk_cell_run){PK_AXIS_MARGIN / 2, grid->axis.cell_count - PK_AXIS_MARGIN / 2};
    double own = pow(PK_CELLS_PER_FWHM / PK_FWHM_PER_SIGMA, 2), variance = own + PK_CELL_VARIANCE;
    double unit = sqrt(own / variance) / grid->scale, narrowing = exp(-1 / variance);
    for (size_t i = 0, knot = 0; i < points.count; i++) {
        if (points.intensity[i] <= 0)
            continue;
        double position = pk_axis_position(&grid->axis, points.mz[i], &knot);
        size_t first = (size_t)(position + 0.5) - REACH, end = first + REACH + REACH + 1;
        /* The ratio of neighbouring values of a Gaussian falls by a constant factor. */
        double v = (double)first - position,
               value = points.intensity[i] * unit * exp(-v * v / (2 * variance));
        double ratio = exp(-(v + 0.5) / variance);
        for (size_t cell = first; cell < end; cell++) {
            grid->value[cell] += (float)value;
            value *= ratio;
            ratio *= narrowing;
        }
        note_cells(grid, first, end);
    }
    return PK_OK;
}
