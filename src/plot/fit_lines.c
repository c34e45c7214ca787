#include "plot/fit_lines.h"

#include "numeric/order.h"

/* Where a peak profile is sampled, in half widths from its apex, if the columns are too coarse to show it. */
static const double AROUND_APEX[] = {-8,  -4,   -3,  -2.5, -2,  -1.6, -1.3, -1,  -0.7, -0.45, -0.2, 0,
                                     0.2, 0.45, 0.7, 1,    1.3, 1.6,  2,    2.5, 3,    4,     8};
enum { COLUMNS_PER_HALF_WIDTH = 6 };

/* Counts the places, and writes them unless `mz` is NULL. */
static size_t sample_narrow_peaks(const pk_fit *fit, pk_range range, double step, double *mz)
{
    size_t count = 0;
    for (size_t p = 0; p < fit->part_count; p++) {
        const pk_fit_part *part = &fit->parts[p];
        if (part->span.high < range.low || part->span.low > range.high)
            continue;
        for (const pk_placed_curve *profile = part->profiles; profile < part->profiles + part->profile_count;
             profile++) {
            bool is_narrow = profile->width[PK_LEFT] < COLUMNS_PER_HALF_WIDTH * step;
            for (size_t i = 0; is_narrow && i < PK_COUNT(AROUND_APEX); i++) {
                double at = profile->position + AROUND_APEX[i] * profile->width[AROUND_APEX[i] > 0];
                if (mz && pk_range_contains(range, at))
                    mz[count] = at;
                count += pk_range_contains(range, at);
            }
        }
    }
    return count;
}

pk_status pk_trace_fit(const pk_fit *fit, size_t curve, pk_range range, size_t columns, pk_arena *arena,
                       pk_points *line, pk_error *error)
{
    *line = (pk_points){0};
    pk_fit chosen = pk_parts_of_curve(fit, curve);
    pk_range drawn = range;
    if (curve < fit->part_count)
        drawn = (pk_range){pk_max(range.low, chosen.parts->span.low),
                           pk_min(range.high, chosen.parts->span.high)};
    if (!(drawn.low < drawn.high) || !columns)
        return PK_OK;
    double step = (range.high - range.low) / (double)columns;
    size_t steps = (size_t)((drawn.high - drawn.low) / step) + 1;
    size_t count = steps + 1 + sample_narrow_peaks(&chosen, drawn, step, NULL);
    double *mz = PK_TAKE(arena, double, count), *values = PK_TAKE(arena, double, count);
    if (!mz || !values)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i <= steps; i++)
        mz[i] = drawn.low + (drawn.high - drawn.low) * (double)i / (double)steps;
    sample_narrow_peaks(&chosen, drawn, step, mz + steps + 1);
    pk_sort(mz, count);
    pk_fit_evaluate(fit, curve, mz, count, values);
    return pk_reduce_line((pk_points){mz, values, count}, drawn, steps, arena, line, error);
}

pk_status pk_trace_residual(const pk_fit *fit, pk_points points, pk_range range, size_t columns,
                            pk_arena *arena, pk_points *line, pk_error *error)
{
    points = pk_points_within(points, range, 1);
    double *left = PK_TAKE(arena, double, points.count);
    if (!left)
        return PK_FAIL_MEMORY(error);
    pk_fit_residual(fit, points.mz, points.intensity, points.count, left);
    return pk_reduce_line((pk_points){points.mz, left, points.count}, range, columns, arena, line, error);
}
