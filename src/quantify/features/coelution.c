#include "quantify/features/coelution.h"

#include "numeric/order.h"

#include <math.h>

/* The core of a peak, as a share of its apex, is where ratios are measured. */
static const double CORE = 0.25;
/* The cosine between two traces that counts for nothing, and the one that counts in full. */
static const double CHANCE_COSINE = 0.6, SURE_COSINE = 0.9;
/* Well above the noise, the cosine of a true isotope falls short of 1 by no more than this. */
static const double STRONG_MISMATCH = 0.02;
/* More points than these do not tell an isotope from another ion that elutes at the same time. */
static const double MOST_POINTS = 4;

static double cosine_to_seed(const pk_isotope_search *search, const pk_seed_trace *seed, double ratio)
{
    double product = 0, own = 0, seed_sum = 0;
    for (int scan = seed->range.first; scan < seed->range.end; scan++) {
        const pk_map_point *point = search->row[scan];
        double expected = ratio * seed->height[scan], limit = search->peak_map->limit[scan];
        if (!point && (expected < 1.5 * limit || !pk_peak_map_reaches(search->peak_map, scan, seed->mz)))
            continue;
        /* A neighbour that runs into one flank is not to outweigh all the rest. */
        double found = point ? pk_min(point->left, expected + ratio * seed->height[seed->apex] / 2) : 0;
        product += found * expected;
        own += found * found;
        seed_sum += expected * expected;
    }
    return product > 0 ? product / sqrt(own * seed_sum) : 0;
}

/* From 0 to 1. */
static double agreement(const pk_isotope_search *search, const pk_seed_trace *seed, double ratio)
{
    double cosine = cosine_to_seed(search, seed, ratio),
           noise = search->peak_map->limit[seed->apex] / (ratio * seed->height[seed->apex]);
    double closeness = (STRONG_MISMATCH + noise * noise / 4) / pk_max(1 - cosine, 1e-9);
    return pk_clamp((cosine - CHANCE_COSINE) / (SURE_COSINE - CHANCE_COSINE), 0, 1) *
           pk_clamp(closeness, 0.4, 1);
}

pk_coelution pk_measure_coelution(const pk_isotope_search *search, const pk_seed_trace *seed, double mz,
                                  double slack)
{
    pk_coelution seen = {.mz = mz, .slack = slack};
    pk_map_point **row = search->row;
    if (fabs(mz - seed->mz) > search->reach ||
        !pk_peak_map_row(search->peak_map, mz, slack, 0, seed->range, row))
        return seen;
    size_t count = 0;
    double core = CORE * seed->height[seed->apex], all = 0, seed_sum = 0, moment = 0;
    for (int scan = seed->range.first; scan < seed->range.end; scan++) {
        if (seed->height[scan] < core || !pk_peak_map_reaches(search->peak_map, scan, seed->mz))
            continue;
        seed_sum += seed->height[scan];
        all += row[scan] ? row[scan]->intensity : 0;
        if (row[scan] && row[scan]->left > 0) {
            search->work[count++] = row[scan]->left / seed->height[scan];
            seen.sum += row[scan]->left;
            moment += row[scan]->left * (row[scan]->mz - mz);
        }
    }
    seen.occupied = seed_sum > 0 ? all / seed_sum : 0;
    if (!count)
        return seen;
    double ratio = pk_median(search->work, count);
    /* A trace that is stronger than the seed was tried as a seed before, and is background. */
    if (ratio > 1 && row[seed->apex] && row[seed->apex]->is_background)
        return seen;
    seen.error = moment / seen.sum;
    seen.in_step = pk_min(count, MOST_POINTS) * agreement(search, seed, ratio);
    seen.ratio = seen.in_step > 0 ? ratio : 0;
    return seen;
}

pk_coelution pk_seed_coelution(const pk_seed_trace *seed)
{
    pk_coelution own = {.mz = seed->mz, .ratio = 1, .occupied = 1, .in_step = MOST_POINTS};
    for (int scan = seed->range.first; scan < seed->range.end; scan++)
        own.sum += seed->height[scan];
    return own;
}

double pk_interfering_ratio(const pk_isotope_search *search, const pk_seed_trace *seed, double mz,
                            double width)
{
    int apex = seed->apex;
    if (fabs(mz - seed->mz) > search->reach ||
        !pk_peak_map_row(search->peak_map, mz, width, 0, (pk_scan_range){apex, apex + 1}, search->row))
        return 0;
    return search->row[apex]->intensity / seed->height[apex];
}
