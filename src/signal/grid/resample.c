/* A profile on the grid: a cubic through its points, integrated over each cell. */
#include "core/cpu.h"
#include "signal/bits.h"
#include "signal/grid/grid_filling.h"

/* Points further apart than this many cells, and than twice the steps nearby, have dropped zeros between. */
static const double GAP_CELLS = 0.8 * PK_CELLS_PER_FWHM;

/* A tile's intervals need one point before them and two after. */
enum { BLOCK = 8, TILE = 16 * PK_WORD_BITS, TILE_POINTS = TILE + 3 };

/* Some points, and the intervals that follow them. Here cell c reaches from c to c + 1. */
typedef struct tile {
    size_t first; /* the spectrum's point that is at index 1 */
    double position[TILE_POINTS];
    int32_t cell[TILE_POINTS];
    float to_edge[TILE_POINTS]; /* of its cell, as a share of the interval */
    float value[TILE_POINTS], slope[TILE_POINTS], length[TILE_POINTS];
} tile;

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
    return share * (area.c1 + share * area.c2) + share * share * share * (area.c3 + share * area.c4);
}

static void add_cubic(pk_grid_filling *fill, double from, double to, const float value[2],
                      const float slope[2])
{
    integral area = integrate((float)(to - from), value, slope);
    ptrdiff_t first = (ptrdiff_t)from, last = (ptrdiff_t)to;
    float done = 0, *cells = pk_open_cells(fill, (size_t)first, (size_t)last + 1);
    for (ptrdiff_t cell = first; cell <= last; cell++) {
        float reached = area_up_to(area, cell < last ? (float)(((double)cell + 1 - from) / (to - from)) : 1);
        cells[cell - first] += reached - done;
        done = reached;
    }
}

/* Adds an interval of any length. */
static void add_long_interval(pk_grid_filling *fill, pk_points points, const tile *near, size_t i)
{
    static const float FLAT[2] = {0, 0};
    size_t point = near->first + i - 1;
    double from = near->position[i], to = near->position[i + 1], length = to - from;
    double step = length * pk_sampling_step(points, point) / (points.mz[point + 1] - points.mz[point]);
    if (length <= GAP_CELLS || (length <= 2 * step && length <= 4 * GAP_CELLS)) {
        add_cubic(fill, from, to, near->value + i, near->slope + i);
        return;
    }
    /* The signal falls to the first dropped zero, and rises from the last. */
    step = pk_min(step, GAP_CELLS / 2);
    add_cubic(fill, from, from + step, (float[2]){near->value[i], 0}, FLAT);
    add_cubic(fill, to - step, to, (float[2]){0, near->value[i + 1]}, FLAT);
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
        near->to_edge[i] = (1 - (float)(near->position[i] - near->cell[i])) / near->length[i];
    }
    /* At a zero the curve lies flat, so that it does not swing below the zeros that flank a peak. */
    for (size_t i = 1; i < TILE_POINTS - 1; i++) {
        float span = near->length[i - 1] + near->length[i];
        float steep = (near->value[i + 1] - near->value[i - 1]) / span;
        near->slope[i] = ((near->value[i] != 0) & (span > 0)) ? steep : 0;
    }
}

/* Adds a word's worth of intervals. Those that touch no more cells than `most`, 2 or 3, are integrated side
 * by side. */
PK_KERNEL_BODY void add_intervals(pk_grid_filling *fill, pk_points points, const tile *near, size_t first,
                                  int most)
{
    const float *value = near->value + first, *length = near->length + first;
    const int32_t *cell = near->cell + first;
    float parts[3][PK_WORD_BITS];
    uint32_t filled = 0, too_long = 0;
    for (size_t i = 0; i < PK_WORD_BITS; i++) {
        integral area = integrate(length[i], value + i, near->slope + first + i);
        float whole = (area.c1 + area.c2) + (area.c3 + area.c4), to_edge = near->to_edge[first + i];
        float one = area_up_to(area, to_edge),
              two = most > 2 ? area_up_to(area, to_edge + 1 / length[i]) : whole;
        one = cell[i + 1] > cell[i] ? one : whole;
        two = cell[i + 1] > cell[i] + 1 ? two : whole;
        parts[0][i] = one;
        parts[1][i] = two - one;
        parts[2][i] = whole - two;
        filled |= pk_bit_if(((value[i] != 0) | (value[i + 1] != 0)) & (length[i] > 0), i);
        too_long |= pk_bit_if((cell[i + 1] >= cell[i] + most) | (length[i] > (float)GAP_CELLS), i);
    }
    for (size_t start, end; filled; filled &= ~pk_first_bits(end)) {
        start = pk_lowest_bit(filled);
        end = pk_lowest_bit((~filled | too_long) & ~pk_first_bits(start));
        if (end == start) {
            add_long_interval(fill, points, near, first + end++);
            continue;
        }
        float *cells = pk_open_cells(fill, (size_t)cell[start], (size_t)cell[end] + 1);
        if (most > 2) {
            for (size_t i = start; i < end; i++)
                for (int part = 0; part < most; part++)
                    cells[(ptrdiff_t)cell[i] - cell[start] + part] += parts[part][i];
            continue;
        }
        /* What crosses an edge lands in the next interval's cell, so each cell is read and written less
         * often. */
        ptrdiff_t origin = cell[start];
        float carried = 0;
        for (size_t i = start; i < end; i++) {
            cells[cell[i] - origin] += carried + parts[0][i];
            carried = parts[1][i];
        }
        cells[cell[end] - origin] += carried;
    }
}

PK_KERNEL_BODY void add_profile(pk_grid_filling *fill, pk_points points)
{
    tile near;
    size_t knot = 0;
    for (near.first = 0; near.first + 1 < points.count; near.first += TILE) {
        load_tile(fill->grid, points, &knot, &near);
        /* With three points or more to a width, an interval touches two cells at most. */
        int fine = 0, coarse = 0;
        for (size_t i = 1; i <= PK_WORD_BITS; i++) {
            fine += near.length[i] < 1;
            coarse += (near.length[i] >= 1) & (near.length[i] < (float)GAP_CELLS);
        }
        for (size_t i = 0; i < TILE && near.first + i < points.count; i += PK_WORD_BITS) {
            if (4 * coarse < fine)
                add_intervals(fill, points, &near, 1 + i, 2);
            else
                add_intervals(fill, points, &near, 1 + i, 3);
        }
    }
}
PK_KERNEL(add_profile, (pk_grid_filling * fill, pk_points points), (fill, points))

static pk_status resample(pk_points points, const pk_shape_trend *trend, bool packed, pk_arena *arena,
                          pk_grid *grid, pk_error *error)
{
    pk_grid_filling fill;
    PK_TRY(pk_start_grid(points, trend, packed, arena, grid, &fill, error));
    PK_DISPATCH(pk_cpu_detect(), add_profile)(&fill, points);
    return PK_OK;
}

pk_status pk_grid_from_profile(pk_points points, const pk_shape_trend *trend, pk_arena *arena, pk_grid *grid,
                               pk_error *error)
{
    return resample(points, trend, false, arena, grid, error);
}

pk_status pk_packed_grid_from_profile(pk_points points, const pk_shape_trend *trend, pk_arena *arena,
                                      pk_grid *grid, pk_error *error)
{
    return resample(points, trend, true, arena, grid, error);
}
