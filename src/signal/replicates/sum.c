#include "signal/replicates/sum.h"

#include "numeric/order.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static double slope_at(pk_points points, size_t i)
{
    if (i == 0 || i + 1 == points.count || points.intensity[i] == 0 || points.mz[i + 1] <= points.mz[i - 1])
        return 0;
    return (points.intensity[i + 1] - points.intensity[i - 1]) / (points.mz[i + 1] - points.mz[i - 1]);
}

/* Hermite's, from y[0] to y[1] with these slopes. */
static double cubic(const double *y, double m0, double m1, double t)
{
    double rise = y[1] - y[0];
    return y[0] + t * (m0 + t * (3 * rise - 2 * m0 - m1 + t * (m0 + m1 - 2 * rise)));
}

static double value_between(pk_points points, size_t i, double position)
{
    const double *y = points.intensity + i;
    double length = points.mz[i + 1] - points.mz[i], t = (position - points.mz[i]) / length;
    if (t == 0 || (y[0] == 0 && y[1] == 0))
        return y[0];
    if (pk_gap_follows(points, i)) {
        double steps = length / pk_max(pk_sampling_step(points, i), 1e-12);
        return y[0] * pk_max(1 - t * steps, 0) + y[1] * pk_max(1 - (1 - t) * steps, 0);
    }
    double value = cubic(y, slope_at(points, i) * length, slope_at(points, i + 1) * length, t);
    return y[0] >= 0 && y[1] >= 0 ? pk_max(value, 0) : value;
}

/* Whether a point lies amid even steps and signal, as nearly all do. The slopes then need no division. */
static bool is_plain(pk_points points, size_t i)
{
    static const double EVEN = 0.002;
    if (i == 0 || i + 2 >= points.count)
        return false;
    const double *mz = points.mz + i, *y = points.intensity + i;
    double step = mz[1] - mz[0];
    return (fabs(mz[0] - mz[-1] - step) + fabs(mz[2] - mz[1] - step) < EVEN * step) & (y[0] > 0) & (y[1] > 0);
}

static double plain_value(pk_points points, size_t i, double position)
{
    const double *y = points.intensity + i;
    double t = (position - points.mz[i]) / (points.mz[i + 1] - points.mz[i]);
    return pk_max(cubic(y, (y[1] - y[-1]) / 2, (y[2] - y[0]) / 2, t), 0);
}

void pk_add_resampled(pk_points points, const double *positions, size_t count, double *values)
{
    if (!points.count)
        return;
    size_t last = points.count - 1;
    /* A shift of a step or two must not leave a gap in the baseline at the ends. */
    double low = points.mz[0] - 2 * pk_sampling_step(points, 0);
    double high = points.mz[last] + 2 * pk_sampling_step(points, last);
    for (size_t at = 0, i = 0; at < count; at++) {
        double position = positions[at];
        while (i < last && points.mz[i + 1] <= position)
            i++;
        if (i < last && position >= points.mz[i])
            values[at] +=
                is_plain(points, i) ? plain_value(points, i, position) : value_between(points, i, position);
        else if (position >= low && position <= high)
            values[at] += points.intensity[i];
    }
}

/* Whether a point lies outside all that the axis samples. `next` is the axis's first point beyond it. */
static bool is_uncovered(pk_points axis, size_t next, pk_points points, size_t index)
{
    if (next > 0 && next < axis.count && !pk_gap_follows(axis, next - 1))
        return false;
    double mz = points.mz[index], room = pk_sampling_step(points, index) / 2;
    return (next == 0 || mz - axis.mz[next - 1] > room) && (next == axis.count || axis.mz[next] - mz > room);
}

/* Without branches, so that it becomes vector code. */
static bool may_have_gaps(pk_points axis)
{
    double jumps = 0;
    for (size_t i = 2; i < axis.count; i++) {
        double before = axis.mz[i - 1] - axis.mz[i - 2], after = axis.mz[i] - axis.mz[i - 1];
        jumps = pk_max(before, after) > PK_GAP_STEPS * pk_min(before, after) ? 1 : jumps;
    }
    return jumps > 0;
}

static pk_status extend_axis(pk_spectrum *sum, pk_points points, pk_error *error)
{
    double *extra = malloc(points.count * sizeof *extra);
    if (!extra)
        return PK_FAIL_MEMORY(error);
    pk_points axis = {sum->mz, sum->intensity, sum->count};
    size_t extras = 0, old = sum->count;
    bool is_unbroken = old > 0 && !may_have_gaps(axis);
    for (size_t i = 0, next = 0; i < points.count; i++) {
        if (is_unbroken && points.mz[i] >= axis.mz[0] && points.mz[i] < axis.mz[old - 1]) {
            i = pk_lower_bound(points.mz, points.count, axis.mz[old - 1]) - 1;
            next = old - 1;
            continue;
        }
        while (next < axis.count && axis.mz[next] <= points.mz[i])
            next++;
        if (!old || is_uncovered(axis, next, points, i))
            extra[extras++] = points.mz[i];
    }
    pk_status status = pk_spectrum_resize(sum, old + extras, error);
    for (size_t to = old + extras; status == PK_OK && extras > 0;) {
        bool is_old = old > 0 && sum->mz[old - 1] > extra[extras - 1];
        sum->mz[--to] = is_old ? sum->mz[--old] : extra[--extras];
        sum->intensity[to] = is_old ? sum->intensity[old] : 0;
    }
    free(extra);
    return status;
}

pk_status pk_add_to_sum(pk_spectrum *sum, pk_points points, pk_error *error)
{
    if (!points.count)
        return PK_OK;
    if (sum->count != points.count || memcmp(sum->mz, points.mz, points.count * sizeof *points.mz) != 0)
        PK_TRY(extend_axis(sum, points, error));
    pk_add_resampled(points, sum->mz, sum->count, sum->intensity);
    return PK_OK;
}
