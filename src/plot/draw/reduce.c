#include "plot/draw/reduce.h"

#include "numeric/order.h"

#include <math.h>

enum { KEPT_PER_COLUMN = 4 };

typedef struct kept_points {
    pk_points from;
    double *mz, *intensity;
    size_t count, next; /* the points before `next` have had their turn */
} kept_points;

static void keep(kept_points *kept, size_t index)
{
    if (index < kept->next)
        return;
    kept->mz[kept->count] = kept->from.mz[index];
    kept->intensity[kept->count++] = kept->from.intensity[index];
    kept->next = index + 1;
}

static void keep_of_column(kept_points *kept, size_t first, size_t end, bool is_line)
{
    const double *y = kept->from.intensity;
    size_t lowest = first, highest = first;
    for (size_t i = first; i < end; i++) {
        lowest = y[i] < y[lowest] ? i : lowest;
        highest = y[i] > y[highest] ? i : highest;
    }
    if (!is_line) {
        keep(kept, highest);
        return;
    }
    keep(kept, first);
    keep(kept, lowest < highest ? lowest : highest);
    keep(kept, lowest < highest ? highest : lowest);
    keep(kept, end - 1);
}

static pk_status reduce(pk_points points, pk_range range, size_t columns, bool is_line, pk_arena *arena,
                        pk_points *reduced, pk_error *error)
{
    points = pk_points_within(points, range, is_line);
    columns = columns ? columns : 1;
    size_t room = columns < points.count / KEPT_PER_COLUMN ? KEPT_PER_COLUMN * columns + 2 : points.count;
    kept_points kept = {points, PK_TAKE(arena, double, room), PK_TAKE(arena, double, room), 0, 0};
    if (!kept.mz || !kept.intensity)
        return PK_FAIL_MEMORY(error);
    size_t first = 0;
    if (points.count && points.mz[0] < range.low)
        keep(&kept, first++);
    for (size_t column = 1; column <= columns && first < points.count; column++) {
        double edge = column < columns
                          ? range.low + (range.high - range.low) * (double)column / (double)columns
                          : nextafter(range.high, INFINITY);
        size_t end = first + pk_lower_bound(points.mz + first, points.count - first, edge);
        if (end > first)
            keep_of_column(&kept, first, end, is_line);
        first = end;
    }
    if (first < points.count)
        keep(&kept, first);
    *reduced = (pk_points){kept.mz, kept.intensity, kept.count};
    return PK_OK;
}

pk_status pk_reduce_line(pk_points points, pk_range range, size_t columns, pk_arena *arena,
                         pk_points *reduced, pk_error *error)
{
    return reduce(points, range, columns, true, arena, reduced, error);
}

pk_status pk_reduce_sticks(pk_points points, pk_range range, size_t columns, pk_arena *arena,
                           pk_points *reduced, pk_error *error)
{
    return reduce(points, range, columns, false, arena, reduced, error);
}

pk_status pk_restore_zeros(pk_points points, pk_arena *arena, pk_points *restored, pk_error *error)
{
    size_t room = 3 * points.count, count = 0;
    double *mz = PK_TAKE(arena, double, room), *intensity = PK_TAKE_ZEROED(arena, double, room);
    if (!mz || !intensity)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < points.count; i++) {
        mz[count] = points.mz[i];
        intensity[count++] = points.intensity[i];
        if (i + 1 < points.count && (points.intensity[i] || points.intensity[i + 1]) &&
            pk_gap_follows(points, i)) {
            double step = pk_min(pk_sampling_step(points, i), (points.mz[i + 1] - points.mz[i]) / 2);
            mz[count++] = points.mz[i] + step;
            mz[count++] = points.mz[i + 1] - step;
        }
    }
    *restored = (pk_points){mz, intensity, count};
    return PK_OK;
}
