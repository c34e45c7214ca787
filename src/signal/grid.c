#include "signal/grid.h"

#include "core/cpu.h"
#include "numeric/order.h"
#include "signal/bits.h"

#include <math.h>

/* Cells of zeros that a run may hold, or that part it from the next one. */
enum { RUN_BREAK = 4 };
/* Points further apart than this many cells, and than twice the steps nearby, have dropped zeros between. */
static const double GAP_CELLS = 0.8 * PK_CELLS_PER_FWHM;

/* A tile's intervals need one point before them and two after. */
enum { BLOCK = 8, TILE = 16 * PK_WORD_BITS, TILE_POINTS = TILE + 3 };

/* Some points, and the intervals that follow them. Here cell c reaches from c to c + 1. */
typedef struct tile {
    size_t first; /* the spectrum's point that is at index 1 */
    double position[TILE_POINTS];
    int32_t cell[TILE_POINTS];
    float passed[TILE_POINTS]; /* how much of its cell */
    float value[TILE_POINTS], slope[TILE_POINTS], length[TILE_POINTS];
} tile;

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
    pk_range intensity = pk_extremes(points.intensity, points.count);
    grid->scale = pk_max(intensity.high, -intensity.low);
    grid->scale = grid->scale > 1e-300 ? grid->scale : 1;
    grid->value = PK_TAKE_ZEROED(arena, float, cells);
    grid->runs = PK_TAKE(arena, pk_cell_run, most_runs < points.count ? most_runs : points.count);
    return grid->value && grid->runs ? PK_OK : PK_FAIL_MEMORY(error);
}

static inline void note_cells(pk_grid *grid, size_t first, size_t end)
{
    if (grid->run_count && first < grid->runs[grid->run_count - 1].end + RUN_BREAK)
        grid->runs[grid->run_count - 1].end = end;
    else
        grid->runs[grid->run_count++] = (pk_cell_run){first, end};
}

/* The integral of a cubic from the start of its interval, as a polynomial in the share of the way. */
typedef struct integral {
    float c1, c2, c3, c4;
} integral;

/* Of the cubic with these values and slopes at its ends. */
PK_KERNEL_BODY integral integrate(float length, const float value[2], const float slope[2])
{
    float rise = value[1] - value[0], m0 = slope[0] * length, m1 = slope[1] * length;
    return (integral){length * value[0], length * m0 / 2, length * (rise - (m0 + m0 + m1) * (1.F / 3)),
                      length * (m0 + m1 - rise - rise) / 4};
}

PK_KERNEL_BODY float area_up_to(integral area, float share)
{
    return share * (area.c1 + share * (area.c2 + share * (area.c3 + share * area.c4)));
}

static void add_cubic(pk_grid *grid, double from, double to, const float value[2], const float slope[2])
{
    integral area = integrate((float)(to - from), value, slope);
    ptrdiff_t first = (ptrdiff_t)from, last = (ptrdiff_t)to;
    float done = 0;
    for (ptrdiff_t cell = first; cell <= last; cell++) {
        float reached = area_up_to(area, cell < last ? (float)(((double)cell + 1 - from) / (to - from)) : 1);
        grid->value[cell] += reached - done;
        done = reached;
    }
    note_cells(grid, (size_t)first, (size_t)last + 1);
}

/* Adds an interval of any length. */
static void add_long_interval(pk_grid *grid, pk_points points, const tile *near, size_t i)
{
    static const float FLAT[2] = {0, 0};
    size_t point = near->first + i - 1;
    double from = near->position[i], to = near->position[i + 1], length = to - from;
    double step = length * pk_sampling_step(points, point) / (points.mz[point + 1] - points.mz[point]);
    if (length <= GAP_CELLS || (length <= 2 * step && length <= 4 * GAP_CELLS)) {
        add_cubic(grid, from, to, near->value + i, near->slope + i);
        return;
    }
    /* The signal falls to the first dropped zero, and rises from the last. */
    step = pk_min(step, GAP_CELLS / 2);
    add_cubic(grid, from, from + step, (float[2]){near->value[i], 0}, FLAT);
    add_cubic(grid, to - step, to, (float[2]){0, near->value[i + 1]}, FLAT);
}

/* Whole blocks are written, and the next stretch of the axis writes over what is too much. */
PK_KERNEL_BODY void find_positions(const pk_axis *axis, const double *mz, size_t count, size_t *knot,
                                   double *restrict position)
{
    for (size_t i = 0; i < count;) {
        double from = mz[i], origin = pk_axis_position(axis, from, knot) + 0.5;
        double density = axis->cells_per_mz[*knot], limit = axis->knot_mz[*knot + 1];
        size_t inside = BLOCK;
        for (; inside == BLOCK && i + BLOCK <= count; i += inside) {
            for (size_t j = i; j < i + BLOCK; j++)
                position[j] = origin + (mz[j] - from) * density;
            if (mz[i + BLOCK - 1] < limit)
                continue;
            inside = 0;
            for (size_t j = i; j < i + BLOCK; j++)
                inside += mz[j] < limit;
        }
        for (; i < count && i + BLOCK > count && mz[i] < limit; i++)
            position[i] = origin + (mz[i] - from) * density;
    }
}

/* Beyond the spectrum's ends, its outermost points are repeated. */
PK_KERNEL_BODY void load_tile(const pk_grid *grid, pk_points points, size_t *knot, tile *restrict near)
{
    size_t missing = near->first == 0, from = near->first + missing - 1, room = TILE_POINTS - missing;
    size_t count = points.count - from < room ? points.count - from : room;
    double unit = 1 / grid->scale;
    find_positions(&grid->axis, points.mz + from, count, knot, near->position + missing);
    for (size_t i = 0; i < count; i++)
        near->value[missing + i] = (float)(points.intensity[from + i] * unit);
    near->position[0] = near->position[missing];
    near->value[0] = near->value[missing];
    for (size_t i = missing + count; i < TILE_POINTS; i++) {
        near->position[i] = near->position[i - 1];
        near->value[i] = near->value[i - 1];
    }
    for (size_t i = 0; i < TILE_POINTS - 1; i++) {
        near->length[i] = (float)(near->position[i + 1] - near->position[i]);
        near->cell[i] = (int32_t)near->position[i];
        near->passed[i] = (float)(near->position[i] - near->cell[i]);
    }
    /* At a zero the curve lies flat, so that it does not swing below the zeros that flank a peak. */
    for (size_t i = 1; i < TILE_POINTS - 1; i++) {
        float span = near->length[i - 1] + near->length[i];
        float steep = (near->value[i + 1] - near->value[i - 1]) / span;
        near->slope[i] = ((near->value[i] != 0) & (span > 0)) ? steep : 0;
    }
}

/* Adds a word's worth of intervals. Nearly all touch three cells at most, and are integrated side by side. */
PK_KERNEL_BODY void add_intervals(pk_grid *grid, pk_points points, const tile *near, size_t first)
{
    const float *value = near->value + first, *length = near->length + first;
    const int32_t *cell = near->cell + first;
    float parts[3][PK_WORD_BITS];
    uint32_t filled = 0, too_long = 0;
    for (size_t i = 0; i < PK_WORD_BITS; i++) {
        integral area = integrate(length[i], value + i, near->slope + first + i);
        float per_cell = 1 / length[i], to_edge = (1 - near->passed[first + i]) * per_cell;
        float whole = area_up_to(area, 1), one = area_up_to(area, to_edge);
        float two = area_up_to(area, to_edge + per_cell);
        one = cell[i + 1] > cell[i] ? one : whole;
        two = cell[i + 1] > cell[i] + 1 ? two : whole;
        parts[0][i] = one;
        parts[1][i] = two - one;
        parts[2][i] = whole - two;
        filled |= pk_bit_if(((value[i] != 0) | (value[i + 1] != 0)) & (length[i] > 0), i);
        too_long |= pk_bit_if((cell[i + 1] > cell[i] + 2) | (length[i] > (float)GAP_CELLS), i);
    }
    for (size_t start, end; filled; filled &= ~pk_first_bits(end)) {
        start = pk_lowest_bit(filled);
        end = pk_lowest_bit((~filled | too_long) & ~pk_first_bits(start));
        if (end == start) {
            add_long_interval(grid, points, near, first + end++);
            continue;
        }
        for (size_t i = start; i < end; i++)
            for (size_t part = 0; part < 3; part++)
                grid->value[(size_t)cell[i] + part] += parts[part][i];
        note_cells(grid, (size_t)cell[start], (size_t)cell[end] + 1);
    }
}

PK_KERNEL_BODY void add_profile(pk_grid *grid, pk_points points)
{
    tile near;
    size_t knot = 0;
    for (near.first = 0; near.first + 1 < points.count; near.first += TILE) {
        load_tile(grid, points, &knot, &near);
        for (size_t i = 0; i < TILE && near.first + i < points.count; i += PK_WORD_BITS)
            add_intervals(grid, points, &near, 1 + i);
    }
}
PK_KERNEL(add_profile, (pk_grid * grid, pk_points points), (grid, points))

pk_status pk_grid_from_profile(pk_points points, const pk_shape_trend *trend, pk_arena *arena, pk_grid *grid,
                               pk_error *error)
{
    PK_TRY(prepare(points, trend, arena, grid, error));
    PK_DISPATCH(pk_cpu_detect(), add_profile)(grid, points);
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
