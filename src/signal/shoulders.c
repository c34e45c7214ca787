#include "signal/shoulders.h"

#include "numeric/order.h"

#include <math.h>

enum { CHUNKS = 24, FEWEST_PEAKS = 4, REACH = 12 };
/* In Da: how wide a pattern of charge 2 or 3 looks, a step that just shows its peaks, and where its second
 * one has come. */
static const pk_range PATTERN_WIDTH = {0.3, 1.6};
static const double VIEW_STEP = 0.17, FURTHEST_SHOULDER = 0.8;
/* In shares of the height: a clear bend, where the flank ends, and where the edge is measured. */
static const double CLEAR_BEND = 0.015, FOOT = 0.06, EDGE_LEVEL = 0.3;
static const double LEAST_PROMINENCE = 30, CLEARLY_NARROWER = 0.75;

/* A peak at position REACH, with height 1 above the level around it. */
typedef struct view {
    double y[2 * REACH + 1], step, mz;
} view;

static bool view_highest(pk_points points, size_t first, size_t end, view *peak)
{
    size_t top = first;
    for (size_t i = first; i < end; i++)
        top = points.intensity[i] > points.intensity[top] ? i : top;
    double step = pk_sampling_step(points, top), sorted[2 * REACH + 1];
    size_t stride = step > 0 ? (size_t)pk_clamp(round(VIEW_STEP / step), 1, 1000) : 0;
    if (!stride || top < (REACH + 1) * stride || top + (REACH + 1) * stride >= points.count)
        return false;
    for (size_t i = 0; i <= 2 * (size_t)REACH; i++) {
        const double *y = points.intensity + top + i * stride - REACH * stride - stride / 2;
        peak->y[i] = 0;
        for (size_t j = 0; j < stride; j++)
            peak->y[i] += y[j];
        sorted[i] = peak->y[i];
    }
    pk_sort(sorted, 2 * REACH + 1);
    double level = sorted[REACH / 2], height = peak->y[REACH] - level;
    if (height <= LEAST_PROMINENCE * (level - sorted[1]))
        return false;
    for (size_t i = 0; i <= 2 * (size_t)REACH; i++)
        peak->y[i] = (peak->y[i] - level) / height;
    peak->step = step * (double)stride;
    peak->mz = points.mz[top];
    return true;
}

/* A tail only flattens out; a shoulder makes the flank steepen again. */
static bool has_shoulder(const view *peak)
{
    bool flattened = false;
    for (int i = 1; i < REACH && i * peak->step < FURTHEST_SHOULDER && peak->y[REACH + i] > FOOT; i++) {
        const double *y = peak->y + REACH + i;
        double bend = (y[-1] + y[1]) / 2 - y[0];
        if (flattened && bend < -CLEAR_BEND)
            return true;
        flattened |= bend > CLEAR_BEND;
    }
    return false;
}

/* Of the Gaussian through three points of the leading edge; 0 if there is none. */
static double edge_width(const view *peak)
{
    const double *y = peak->y + REACH;
    while (y > peak->y + 2 && y[-1] > EDGE_LEVEL)
        y--;
    y -= y[-2] > FOOT / 2;
    double bend = pk_min(y[-1], pk_min(y[0], y[1])) > 0 ? log(y[0] * y[0] / (y[-1] * y[1])) : 0;
    return bend > 0 ? PK_FWHM_PER_SIGMA * peak->step / sqrt(bend) : 0;
}

void pk_narrow_to_edges(pk_points profile, pk_shape_trend *trend)
{
    double widths[CHUNKS];
    size_t seen = 0, shouldered = 0, too_wide = 0;
    bool possible = false;
    for (size_t chunk = 0; chunk < CHUNKS && profile.count; chunk += 4)
        possible |= pk_range_contains(PATTERN_WIDTH,
                                      pk_trend_fwhm(trend, profile.mz[chunk * profile.count / CHUNKS]));
    for (size_t chunk = 0; possible && chunk < CHUNKS; chunk++) {
        view peak;
        if (!view_highest(profile, chunk * profile.count / CHUNKS, (chunk + 1) * profile.count / CHUNKS,
                          &peak))
            continue;
        seen++;
        double width = has_shoulder(&peak) ? edge_width(&peak) : 0;
        if (width <= 0)
            continue;
        /* Under shoulders, what was taken for a tail is the next isotope. */
        too_wide += width < (pk_trend_tail(trend, peak.mz) > 0 ? 1 : CLEARLY_NARROWER) *
                                pk_trend_fwhm(trend, peak.mz);
        widths[shouldered++] = width / pow(peak.mz / trend->centre, trend->outer_exponent);
    }
    if (2 * shouldered > seen && too_wide >= FEWEST_PEAKS && 4 * too_wide >= shouldered)
        *trend = pk_trend_from_power(PK_SHAPE_MEASURED, trend->centre, pk_median(widths, shouldered),
                                     trend->outer_exponent);
}
