#include "quantify/remeasure/sampling.h"

#include "numeric/order.h"

#include <math.h>

/* Centroids begin to go missing at about this quantile of a scan's heights. */
static const double LIMIT_QUANTILE = 0.1;
/* The area of a coarse profile's peak over its height, in sampling steps. */
static const double PEAK_STEPS = 4.5;
/* A peak of a coarse profile counts from this many standard deviations of one point's noise. */
static const double PROFILE_LIMIT = 1.5;
/* A peak merges with a taller one up to about two widths away, and their centroid is the taller one's. This
 * is that distance at a resolving power of 30,000, as a share of the m/z. */
static const double MERGING = 70e-6;

bool pk_prepare_sampling(const pk_spectrum *scan, pk_tolerance tolerance, pk_arena *scratch,
                         pk_sampled_scan *sampled)
{
    *sampled = (pk_sampled_scan){scan, tolerance, 0, 0};
    double *heights = PK_TAKE(scratch, double, scan->count);
    if (!heights)
        return false;
    size_t count = 0;
    for (size_t i = 0; i < scan->count; i++)
        if (scan->intensity[i] > 0 || scan->representation == PK_PROFILE)
            heights[count++] = scan->intensity[i];
    if (count && scan->representation == PK_PROFILE) {
        sampled->baseline = pk_median(heights, count);
        sampled->limit =
            PROFILE_LIMIT * PK_MAD_TO_SIGMA * (pk_quantile(heights, count, 0.75) - sampled->baseline);
    } else if (count) {
        sampled->limit = pk_quantile(heights, count, LIMIT_QUANTILE);
    }
    return true;
}

/* The strongest centroid within the tolerance, where one at its edge counts a fifth. */
static void read_centroid(const pk_sampled_scan *sampled, double mz, float *height, float *error)
{
    const pk_spectrum *scan = sampled->scan;
    double reach = pk_tolerance_at(sampled->tolerance, mz), best = 0;
    for (size_t i = pk_lower_bound(scan->mz, scan->count, mz - reach);
         i < scan->count && scan->mz[i] <= mz + reach; i++) {
        double distance = (scan->mz[i] - mz) / reach;
        double merit = scan->intensity[i] / (1 + 4 * distance * distance);
        if (merit > best) {
            best = merit;
            *height = (float)scan->intensity[i];
            *error = (float)(scan->mz[i] - mz);
        }
    }
}

static float tallest_near(const pk_spectrum *scan, double mz)
{
    double tallest = 0;
    for (size_t i = pk_lower_bound(scan->mz, scan->count, mz * (1 - MERGING));
         i < scan->count && scan->mz[i] <= mz * (1 + MERGING); i++)
        tallest = pk_max(tallest, scan->intensity[i]);
    return (float)tallest;
}

/* Isotopes that run into each other share the profile at the midpoints between them. */
static void read_profile(const pk_sampled_scan *sampled, double mz, double spacing, float *height,
                         float *error)
{
    const pk_spectrum *scan = sampled->scan;
    double sum = 0, moment = 0;
    for (size_t i = pk_lower_bound(scan->mz, scan->count, mz - spacing / 2);
         i < scan->count && scan->mz[i] < mz + spacing / 2; i++) {
        sum += scan->intensity[i] - sampled->baseline;
        moment += (scan->intensity[i] - sampled->baseline) * (scan->mz[i] - mz);
    }
    if (sum > PEAK_STEPS * sampled->limit) {
        *height = (float)(sum / PEAK_STEPS);
        *error = (float)pk_clamp(moment / sum, -spacing / 2, spacing / 2);
    }
}

bool pk_sample_isotopes(const pk_sampled_scan *sampled, pk_chromatograms *traces)
{
    const pk_spectrum *scan = sampled->scan;
    if (scan->scan_high > 0 &&
        !pk_range_contains((pk_range){scan->scan_low, scan->scan_high}, traces->mz[traces->tallest]))
        return true;
    if (!PK_RESERVE(traces->samples, traces->capacity, traces->count + 1))
        return false;
    pk_isotope_sample *sample = &traces->samples[traces->count++];
    *sample = (pk_isotope_sample){.rt = scan->rt, .limit = (float)sampled->limit};
    for (int k = 0; k < traces->isotopes; k++) {
        if (scan->representation == PK_PROFILE)
            read_profile(sampled, traces->mz[k], traces->mz[1] - traces->mz[0], &sample->height[k],
                         &sample->error[k]);
        else
            read_centroid(sampled, traces->mz[k], &sample->height[k], &sample->error[k]);
        sample->hidden[k] = sample->limit;
        if (sample->height[k] <= 0 && scan->representation != PK_PROFILE)
            sample->hidden[k] = fmaxf(sample->limit, tallest_near(scan, traces->mz[k]));
    }
    return true;
}
