#include "signal/filter/baseline.h"

#include "numeric/order.h"
#include "signal/filter/window.h"

#include <math.h>
#include <string.h>

/* In peak widths, by method: enough to span a half-resolved isotope pattern. */
static const double DEFAULT_WIDTHS[] = {25, 25, 50};
static const double DEFAULT_QUANTILE = 0.1, GAP_SHARE = 0.125;
/* Each round of SNIP clips with this share of the last round's window. */
static const double SNIP_SHRINKAGE = 0.85;

/* Each point's distance from the first, in windows. On this scale a window is the same from both its ends. */
static void measure_in_windows(const pk_stretch *stretch, double *position)
{
    position[0] = 0;
    for (size_t i = 1; i < stretch->count; i++)
        position[i] = position[i - 1] + (stretch->mz[i] - stretch->mz[i - 1]) / stretch->width[i];
}

/* The least of sign * value in each window, times sign. Each value enters and leaves the queue once. */
static void slide_extreme(const double *position, const double *values, size_t count, double sign,
                          double *work, double *result)
{
    static const double HALF = 0.5 + 1e-9;
    double *queued = work, *queued_at = work + count;
    for (size_t i = 0, next = 0, head = 0, tail = 0; i < count; i++) {
        for (; next < count && position[next] - position[i] <= HALF; next++) {
            while (tail > head && queued[tail - 1] >= sign * values[next])
                tail--;
            queued[tail] = sign * values[next];
            queued_at[tail++] = position[next];
        }
        while (head + 1 < tail && position[i] - queued_at[head] > HALF)
            head++;
        result[i] = sign * queued[head];
    }
}

/* The morphological opening, as in Kohlbacher et al. 2007. */
static void open_signal(const pk_stretch *stretch, const double *position, double *work, double *baseline)
{
    double *eroded = work + 2 * stretch->count;
    slide_extreme(position, stretch->intensity, stretch->count, 1, work, eroded);
    slide_extreme(position, eroded, stretch->count, -1, work, baseline);
}

/* Clips each point to the chord between the points `reach` to either side. False if none has any so near. */
static bool clip_to_chords(const pk_stretch *stretch, const double *position, double reach,
                           const double *from, double *to)
{
    const double *mz = stretch->mz;
    size_t last = stretch->count - 1;
    bool reached = false;
    for (size_t i = 0, low = 0, high = 0; i <= last; i++) {
        while (position[i] - position[low] > reach)
            low++;
        while (high < last && position[high + 1] - position[i] <= reach)
            high++;
        to[i] = from[i];
        if (mz[low] < mz[i] && mz[i] < mz[high]) {
            double share = (mz[i] - mz[low]) / (mz[high] - mz[low]);
            to[i] = pk_min(from[i], from[low] + share * (from[high] - from[low]));
            reached = true;
        }
    }
    return reached;
}

/* SNIP (Ryan et al. 1988), with the shrinking window of Morhac 2009. */
static void clip_peaks(const pk_stretch *stretch, const double *position, double *work, double *baseline)
{
    enum { MOST_ROUNDS = 40 };
    double reach = pk_min(0.5, position[stretch->count - 1]);
    memcpy(baseline, stretch->intensity, stretch->count * sizeof *baseline);
    for (int round = 0; round < MOST_ROUNDS && clip_to_chords(stretch, position, reach, baseline, work);
         round++) {
        memcpy(baseline, work, stretch->count * sizeof *baseline);
        reach *= SNIP_SHRINKAGE;
    }
}

/* One knot for each window, which overlap by half. Returns their number. */
static size_t find_quantiles(const pk_stretch *stretch, const double *position, double quantile,
                             const double *baseline, double *work)
{
    size_t count = stretch->count, knots = 0;
    double *knot_mz = work, *level = work + count, *values = work + 2 * count;
    for (size_t first = 0, end = 0; end < count; first = (first + end + 1) / 2) {
        do
            end++;
        while (end < count && position[end] - position[first] <= 1);
        for (size_t i = first; i < end; i++)
            values[i - first] = stretch->intensity[i] - baseline[i];
        knot_mz[knots] = (stretch->mz[first] + stretch->mz[end - 1]) / 2;
        level[knots] = pk_quantile(values, end - first, quantile);
        knots += !knots || knot_mz[knots] > knot_mz[knots - 1];
    }
    return knots;
}

/* Barbarini and Magni 2010. On a slope a low quantile lies too low, which their second pass mends. */
static void join_quantiles(const pk_stretch *stretch, const double *position, double quantile, double *work,
                           double *baseline)
{
    const double *knot_mz = work, *level = work + stretch->count;
    memset(baseline, 0, stretch->count * sizeof *baseline);
    for (int pass = 0; pass < 2; pass++) {
        size_t knots = find_quantiles(stretch, position, quantile, baseline, work);
        for (size_t i = 0, k = 0; i < stretch->count; i++) {
            while (k + 2 < knots && stretch->mz[i] > knot_mz[k + 1])
                k++;
            baseline[i] += level[k];
            if (knots > 1)
                baseline[i] += (level[k + 1] - level[k]) *
                               pk_clamp((stretch->mz[i] - knot_mz[k]) / (knot_mz[k + 1] - knot_mz[k]), -2, 3);
        }
    }
}

static void subtract_from_stretch(void *context, const pk_stretch *stretch, double *work, double *result)
{
    const pk_baseline_options *options = context;
    size_t count = stretch->count;
    /* An island that is shorter than the window is what an instrument kept after removing the baseline. */
    if ((stretch->after_gap || stretch->before_gap) &&
        stretch->mz[count - 1] - stretch->mz[0] < stretch->width[0])
        return;
    double *position = work + (PK_FILTER_WORK - 1) * count;
    measure_in_windows(stretch, position);
    if (options->method == PK_BASELINE_TOP_HAT)
        open_signal(stretch, position, work, result);
    else if (options->method == PK_BASELINE_SNIP)
        clip_peaks(stretch, position, work, result);
    else
        join_quantiles(stretch, position, options->quantile, work, result);
    for (size_t i = 0; i < count; i++)
        result[i] = stretch->intensity[i] - result[i];
}

void pk_baseline_options_init(pk_baseline_options *options)
{
    *options = (pk_baseline_options){.method = PK_BASELINE_TOP_HAT, .quantile = DEFAULT_QUANTILE};
}

pk_status pk_subtract_usual_baseline(pk_baseline_method method, pk_points points, const pk_shape_trend *peaks,
                                     double *result, pk_error *error)
{
    pk_baseline_options options = {.method = method, .quantile = DEFAULT_QUANTILE};
    pk_shape_trend window = *peaks;
    window.log_fwhm[0] += log(DEFAULT_WIDTHS[method]);
    return pk_filter_stretches(points, &window, GAP_SHARE, subtract_from_stretch, &options, result, error);
}

pk_status pk_subtract_baseline(const pk_baseline_options *options, const double *mz, const double *intensity,
                               size_t count, double *result, pk_error *error)
{
    pk_baseline_options chosen;
    pk_baseline_options_init(&chosen);
    chosen = options ? *options : chosen;
    if ((unsigned)chosen.method > PK_BASELINE_QUANTILE)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "there is no baseline method %d", (int)chosen.method);
    if (!(chosen.quantile >= 0 && chosen.quantile <= 1))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the quantile is %g, but must be from 0 to 1",
                       chosen.quantile);
    pk_points points = {mz, intensity, count};
    pk_shape_trend window;
    PK_TRY(pk_window_trend(points, chosen.width, DEFAULT_WIDTHS[chosen.method], &window, error));
    return pk_filter_stretches(points, &window, GAP_SHARE, subtract_from_stretch, &chosen, result, error);
}
