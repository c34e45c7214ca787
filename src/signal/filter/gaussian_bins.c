/* The Gaussian filter takes a time that grows with its window. Where that is hundreds of points wide, it runs
 * on the means of bins instead, and each bin's result is spread over its points along a line. That too keeps
 * the area and any constant, and makes nothing negative. */
#include "core/memory.h"
#include "signal/filter/smoothers.h"

#include <math.h>

/* The result then differs from that of the plain filter by about a ten-thousandth. */
enum { BINS_PER_FWHM = 128 };
/* With fewer points to a bin, there is little to gain. */
enum { LEAST_POINTS_PER_BIN = 2 };

/* The spectrum's points, or its bins. */
typedef struct series {
    size_t count;
    double *mz, *y, *width, *length;
    bool *before_gap;
    size_t *end; /* of each bin's points */
} series;

/* How far the interval that a point stands for reaches to the right of it. */
static double half_step(pk_points points, const bool *before_gap, size_t i)
{
    return i + 1 < points.count && !before_gap[i] ? (points.mz[i + 1] - points.mz[i]) / 2 : 0;
}

static double length_of(pk_points points, const bool *before_gap, size_t i)
{
    return (i ? half_step(points, before_gap, i - 1) : 0) + half_step(points, before_gap, i);
}

/* The points at a gap stay on their own, since a zero there must remain one. */
static size_t bin_end(pk_points points, const series *fine, size_t first)
{
    size_t end = first + 1;
    if (fine->before_gap[first] || (first && fine->before_gap[first - 1]))
        return end;
    double limit = points.mz[first] + fine->width[first] / BINS_PER_FWHM;
    while (end < points.count && points.mz[end] < limit && !fine->before_gap[end])
        end++;
    return end;
}

/* Whether the window holds so many points anywhere that bins pay. */
static bool needs_bins(pk_points points, const double *width)
{
    enum { LONG = BINS_PER_FWHM * LEAST_POINTS_PER_BIN };
    for (size_t i = 0; i + LONG < points.count; i += LONG / 2)
        if (points.mz[i + LONG] - points.mz[i] < width[i])
            return true;
    return false;
}

static void fill_bins(pk_points points, const series *fine, series *bins)
{
    for (size_t first = 0, end; first < points.count; first = end) {
        end = bin_end(points, fine, first);
        double length = 0, area = 0, moment = 0;
        for (size_t i = first; i < end; i++) {
            double own = length_of(points, fine->before_gap, i);
            length += own;
            area += own * (points.intensity[i] - points.intensity[first]);
            moment += own * (points.mz[i] - points.mz[first]);
        }
        size_t bin = bins->count++;
        bins->mz[bin] = pk_min(points.mz[first] + (length > 0 ? moment / length : 0), points.mz[end - 1]);
        bins->y[bin] = points.intensity[first] + (length > 0 ? area / length : 0);
        bins->width[bin] = fine->width[(first + end) / 2];
        bins->length[bin] = length;
        bins->before_gap[bin] = fine->before_gap[end - 1];
        bins->end[bin] = end;
    }
}

/* Through the neighbours, but so that no point of the bin passes either of them. */
static double slope_in(const series *bins, size_t bin)
{
    bool has_left = bin && !bins->before_gap[bin - 1],
         has_right = bin + 1 < bins->count && !bins->before_gap[bin];
    const double *mz = bins->mz + bin, *y = bins->y + bin;
    if (!has_left || !has_right || mz[0] <= mz[-1] || mz[1] <= mz[0] || (y[0] > y[-1]) != (y[1] > y[0]))
        return 0;
    double left = (y[0] - y[-1]) / (mz[0] - mz[-1]), right = (y[1] - y[0]) / (mz[1] - mz[0]);
    return fabs(left) < fabs(right) ? left : right;
}

static pk_status smooth_bins(pk_points points, const series *fine, pk_arena *arena, double *result,
                             pk_error *error)
{
    size_t room = 0;
    for (size_t first = 0; first < points.count; first = bin_end(points, fine, first))
        room++;
    series bins = {.mz = PK_TAKE(arena, double, room),
                   .y = PK_TAKE(arena, double, room),
                   .width = PK_TAKE(arena, double, room),
                   .length = PK_TAKE(arena, double, room),
                   .before_gap = PK_TAKE(arena, bool, room),
                   .end = PK_TAKE(arena, size_t, room)};
    if (!bins.mz || !bins.y || !bins.width || !bins.length || !bins.before_gap || !bins.end)
        return PK_FAIL_MEMORY(error);
    fill_bins(points, fine, &bins);
    PK_TRY(pk_exchange_areas((pk_points){bins.mz, bins.y, bins.count}, bins.width, bins.length,
                             bins.before_gap, bins.y, error));
    for (size_t bin = 0, i = 0; bin < bins.count; bin++)
        for (double slope = slope_in(&bins, bin); i < bins.end[bin]; i++)
            result[i] = bins.y[bin] + slope * (points.mz[i] - bins.mz[bin]);
    return PK_OK;
}

pk_status pk_smooth_gaussian(pk_points points, const pk_shape_trend *window, double gap_share, double *result,
                             pk_error *error)
{
    pk_arena arena = {0};
    series fine = {.width = PK_TAKE(&arena, double, points.count),
                   .before_gap = PK_TAKE(&arena, bool, points.count)};
    pk_status status = fine.width && fine.before_gap ? PK_OK : PK_FAIL_MEMORY(error);
    if (status == PK_OK) {
        pk_fill_widths(points, window, fine.width);
        pk_find_gaps(points, fine.width, gap_share, fine.before_gap);
        status = needs_bins(points, fine.width)
                     ? smooth_bins(points, &fine, &arena, result, error)
                     : pk_exchange_areas(points, fine.width, NULL, fine.before_gap, result, error);
    }
    pk_arena_free(&arena);
    return status;
}
