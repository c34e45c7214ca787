#include "signal/filter/window.h"

#include "core/model/spectrum.h"
#include "numeric/order.h"
#include "signal/shape/shape_estimate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The width is computed each time m/z has grown by this factor, and runs straight in between. */
static const double KNOT_RATIO = 1.02;

pk_status pk_window_trend(pk_points points, pk_tolerance given, double peak_widths, pk_shape_trend *trend,
                          pk_error *error)
{
    if (!(given.value >= 0 && isfinite(given.value)))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the width is %g, but must be 0 or more", given.value);
    PK_TRY(pk_check_points(points.mz, points.intensity, points.count, error));
    if (given.value > 0) {
        *trend = pk_trend_from_width(given);
        return PK_OK;
    }
    *trend = pk_estimate_shape_briefly(points);
    trend->log_fwhm[0] += log(peak_widths);
    return PK_OK;
}

static double width_at(const pk_shape_trend *window, double mz)
{
    static const pk_range SANE = {1e-12, 1e12};
    return pk_clamp(pk_trend_fwhm(window, mz), SANE.low, SANE.high);
}

void pk_fill_widths(pk_points points, const pk_shape_trend *window, double *width)
{
    for (size_t i = 0; i < points.count;) {
        double from = pk_max(points.mz[i], 1), to = pk_min(from * KNOT_RATIO, 1e300),
               start = width_at(window, from);
        double slope = to > from ? (width_at(window, to) - start) / (to - from) : 0;
        size_t end = i + 1 + pk_lower_bound(points.mz + i + 1, points.count - i - 1, to);
        for (; i < end; i++)
            width[i] = start + slope * pk_max(points.mz[i] - from, 0);
    }
}

void pk_find_gaps(pk_points points, const double *width, double gap_share, bool *before_gap)
{
    for (size_t i = 0; i + 1 < points.count; i++)
        before_gap[i] = points.mz[i + 1] - points.mz[i] > gap_share * width[i] && pk_gap_follows(points, i);
    if (points.count)
        before_gap[points.count - 1] = false;
}

size_t pk_stretch_end(const bool *before_gap, size_t first, size_t count)
{
    const bool *last = memchr(before_gap + first, true, count - first);
    return last ? (size_t)(last - before_gap) + 1 : count;
}

pk_status pk_filter_stretches(pk_points points, const pk_shape_trend *window, double gap_share,
                              pk_stretch_filter filter, void *context, double *result, pk_error *error)
{
    size_t room = points.count + 1;
    double *width = malloc(room * ((2 + PK_FILTER_WORK) * sizeof *width + sizeof(bool)));
    if (!width)
        return PK_FAIL_MEMORY(error);
    double *copy = width + room, *work = copy + room;
    bool *before_gap = (void *)(work + PK_FILTER_WORK * room);
    pk_fill_widths(points, window, width);
    pk_find_gaps(points, width, gap_share, before_gap);
    if (points.count) {
        memcpy(copy, points.intensity, points.count * sizeof *copy);
        if (result != points.intensity)
            memcpy(result, copy, points.count * sizeof *result);
    }
    for (size_t first = 0, end; first < points.count; first = end) {
        end = pk_stretch_end(before_gap, first, points.count);
        pk_stretch stretch = {points.mz + first, copy + first, width + first,
                              end - first,       first > 0,    end < points.count};
        filter(context, &stretch, work, result + first);
    }
    free(width);
    return PK_OK;
}
