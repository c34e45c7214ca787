#include "signal/points.h"

#include "numeric/order.h"

#include <math.h>

pk_points pk_points_of_ions(pk_points points)
{
    while (points.count && points.mz[0] <= 1)
        points = (pk_points){points.mz + 1, points.intensity + 1, points.count - 1};
    return points;
}

double pk_sampling_step(pk_points points, size_t index)
{
    enum { REACH = 6 };
    static const double EVEN = 1.05;
    if (index >= 2 && index + 2 < points.count) {
        const double *mz = points.mz + index;
        double a = mz[-1] - mz[-2], b = mz[0] - mz[-1], c = mz[1] - mz[0], d = mz[2] - mz[1];
        if (pk_max(pk_max(a, b), pk_max(c, d)) < EVEN * pk_min(pk_min(a, b), pk_min(c, d)))
            return (mz[2] - mz[-2]) / 4;
    }
    double steps[2 * REACH];
    size_t count = 0;
    for (size_t i = index > REACH ? index - REACH : 0; i < index + REACH && i + 1 < points.count; i++)
        if (points.mz[i + 1] > points.mz[i])
            steps[count++] = points.mz[i + 1] - points.mz[i];
    return count ? pk_select(steps, count, count / 3) : 0;
}

bool pk_gap_follows(pk_points points, size_t index)
{
    const double *mz = points.mz + index;
    double step = (mz[1] - mz[0]) / PK_GAP_STEPS;
    bool before = index > 0 && step > mz[0] - mz[-1],
         after = index + 2 < points.count && step > mz[2] - mz[1];
    return (before && after) || ((before || after) && step > pk_sampling_step(points, index));
}

pk_status pk_keep_positive_points(pk_points *points, pk_arena *arena, pk_error *error)
{
    double *mz = PK_TAKE(arena, double, points->count), *intensity = PK_TAKE(arena, double, points->count);
    if (!mz || !intensity)
        return PK_FAIL_MEMORY(error);
    size_t kept = 0;
    for (size_t i = 0; i < points->count; i++) {
        mz[kept] = points->mz[i];
        intensity[kept] = points->intensity[i];
        kept += points->intensity[i] > 0;
    }
    *points = (pk_points){mz, intensity, kept};
    return PK_OK;
}

pk_points pk_points_within(pk_points points, pk_range range, size_t margin)
{
    size_t first = pk_lower_bound(points.mz, points.count, range.low);
    size_t end = pk_lower_bound(points.mz, points.count, nextafter(range.high, INFINITY));
    first = first > margin ? first - margin : 0;
    end = end + margin < points.count ? end + margin : points.count;
    if (end <= first)
        return (pk_points){points.mz, points.intensity, 0};
    return (pk_points){points.mz + first, points.intensity + first, end - first};
}
