#include "signal/filter/window.h"

#include "core/spectrum.h"
#include "signal/shape_estimate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The width is computed each time m/z has grown by this factor, and runs straight in between. */
static const double KNOT_RATIO = 1.02;

pk_status pk_window_trend(pk_points points, pk_tolerance given, double peak_widths, pk_shape_trend *trend,
                          pk_error *error)
{
    if (!(given.value >= 0 && isfinite(given.value)))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the width must be 0 or more");
    PK_TRY(pk_check_points(points.mz, points.intensity, points.count, error));
    if (given.value > 0) {
        *trend = pk_trend_from_width(given);
        return PK_OK;
    }
    *trend = pk_estimate_shape(points);
    trend->log_fwhm[0] += log(peak_widths);
    return PK_OK;
}

static double width_at(const pk_shape_trend *window, double mz)
{
    static const pk_range SANE = {1e-12, 1e12};
    return pk_clamp(pk_trend_fwhm(window, mz), SANE.low, SANE.high);
}

static void fill_widths(pk_points points, const pk_shape_trend *window, double *width)
{
    for (size_t i = 0; i < points.count;) {
        double from = pk_max(points.mz[i], 1), to = pk_min(from * KNOT_RATIO, 1e300),
               start = width_at(window, from);
        double slope = to > from ? (width_at(window, to) - start) / (to - from) : 0;
        do
            width[i] = start + slope * pk_max(points.mz[i] - from, 0);
        while (++i < points.count && points.mz[i] < to);
    }
}

pk_status pk_filter_stretches(pk_points points, const pk_shape_trend *window, double gap_share,
                              pk_stretch_filter filter, void *context, double *result, pk_error *error)
{
    size_t room = points.count + 1;
    double *width = malloc((2 + PK_FILTER_WORK) * room * sizeof *width);
    if (!width)
        return PK_FAIL_MEMORY(error);
    double *copy = width + room, *work = copy + room;
    fill_widths(points, window, width);
    for (size_t first = 0, last = 0; first < points.count; first = ++last) {
        while (last + 1 < points.count && !(points.mz[last + 1] - points.mz[last] > gap_share * width[last] &&
                                            pk_gap_follows(points, last)))
            last++;
        pk_stretch stretch = {points.mz + first, copy,      width + first,
                              last + 1 - first,  first > 0, last + 1 < points.count};
        memcpy(copy, points.intensity + first, stretch.count * sizeof *copy);
        filter(context, &stretch, work, result + first);
    }
    free(width);
    return PK_OK;
}
