#include "signal/shape/shape_sample.h"

#include "core/model/range.h"
#include "numeric/order.h"
#include "signal/shape/pattern_fit.h"

enum { SHORTEST_CHUNK = 12 };
/* The highest of many noise points stands so many sigma high. */
static const double HIGHEST_NOISE = 3.5;
static const double WORST_MISFIT = 0.2;
/* A top of fewer ions has no shape. */
static const double FEWEST_IONS = 5;

/* Level and noise from a thinned-out view of the points within `reach` of the apex. They only rank peaks for
 * the shape estimate: pk_remove_background needs the grid, and the grid needs that shape. */
static void measure_surroundings(pk_points points, size_t reach, pk_shape_candidate *found)
{
    enum { VIEW = 40 };
    pk_prominent_peak *peak = &found->peak;
    size_t first = peak->apex > reach ? peak->apex - reach : 0;
    size_t end = peak->apex + reach < points.count ? peak->apex + reach : points.count;
    peak->step = pk_sampling_step(points, peak->apex);
    found->among_gaps = points.mz[end - 1] - points.mz[first] > 1.5 * peak->step * (double)(end - first);
    found->clipped = false;
    peak->level = peak->noise = 0;
    if (!found->among_gaps) {
        size_t count = end - first < VIEW ? end - first : VIEW, zeros = 0;
        double values[VIEW];
        for (size_t i = 0; i < count; i++) {
            values[i] = points.intensity[first + i * (end - first) / count];
            zeros += values[i] == 0;
        }
        found->clipped = 6 * zeros > count;
        /* Peaks only add, so the spread is read from the lower half: the 16th percentile is one sigma down.
         */
        peak->level = pk_select(values, count, count / 2);
        peak->noise = peak->level - pk_select(values, count / 2 + 1, count / 6);
    }
    found->height = points.intensity[peak->apex] - peak->level;
}

/* The first of the highest. Taken four at a time, few steps wait for the one before. */
static size_t find_highest(const double *values, size_t first, size_t end)
{
    double highest = values[first];
    size_t at = first, i = first;
    for (; i + 4 <= end; i += 4) {
        double top = pk_max(pk_max(values[i], values[i + 1]), pk_max(values[i + 2], values[i + 3]));
        at = top > highest ? i : at;
        highest = pk_max(highest, top);
    }
    for (; i < end; i++) {
        at = values[i] > highest ? i : at;
        highest = pk_max(highest, values[i]);
    }
    while (values[at] < highest)
        at++;
    return at;
}

static size_t find_tops(pk_points points, double ion, pk_shape_candidate *found)
{
    size_t chunks = points.count / SHORTEST_CHUNK, count = 0;
    chunks = chunks > PK_MOST_CHUNKS ? PK_MOST_CHUNKS : chunks + !chunks;
    for (size_t chunk = 0; chunk < chunks; chunk++) {
        size_t first = chunk * points.count / chunks, end = (chunk + 1) * points.count / chunks;
        size_t apex = find_highest(points.intensity, first, end);
        double highest = points.intensity[apex];
        if (apex == 0 || apex + 1 == points.count || points.intensity[apex - 1] >= highest ||
            points.intensity[apex + 1] > highest)
            continue;
        found[count].peak.apex = apex;
        found[count].peak.ion = ion;
        measure_surroundings(points, 2 * (end - first) + 100, &found[count]);
        count += found[count].peak.step > 0 && found[count].height > 0;
    }
    return count;
}

/* Prominence is height over noise. One view's noise scatters, so the median of its neighbours' stands in.
 * Where the noise is clipped or removed, the lower candidates are what is left of it. */
static void rate_candidates(pk_shape_candidate *found, size_t count)
{
    enum { NEIGHBOURS = 6 };
    double heights[PK_MOST_CHUNKS], noises[PK_MOST_CHUNKS], noise[PK_MOST_CHUNKS] = {0};
    for (size_t i = 0; i < count; i++)
        heights[i] = found[i].height;
    bool noisy = false;
    for (size_t i = 0; i < count; i++)
        noisy |= !found[i].among_gaps;
    double removed_noise = pk_select(heights, count, count / 4) / (1.01 * PK_LEAST_PROMINENCE);
    for (size_t i = 0; noisy && i < count; i++) {
        size_t near = 0, clipped = 0;
        for (size_t j = i > NEIGHBOURS ? i - NEIGHBOURS : 0; j <= i + NEIGHBOURS && j < count; j++, near++) {
            noises[near] = found[j].peak.noise;
            heights[near] = found[j].height;
            clipped += found[j].clipped;
        }
        noise[i] = pk_select(noises, near, near / 2);
        if (2 * clipped > near && count > PK_MOST_CHUNKS / 2)
            noise[i] = pk_max(noise[i], pk_select(heights, near, near / 3) / HIGHEST_NOISE);
    }
    for (size_t i = 0; i < count; i++) {
        found[i].peak.noise = noise[i];
        found[i].prominence = found[i].height < FEWEST_IONS * found[i].peak.ion
                                  ? 0
                                  : found[i].height / (noise[i] > 0 ? noise[i] : removed_noise);
    }
}

void pk_find_candidates(pk_points points, double ion, pk_shape_candidates *all)
{
    all->count = points.count ? find_tops(points, ion, all->found) : 0;
    if (all->count)
        rate_candidates(all->found, all->count);
}

static size_t most_prominent(const pk_shape_candidate *found, size_t first, size_t end)
{
    size_t best = first;
    for (size_t i = first; i < end; i++)
        best = found[i].prominence > found[best].prominence ? i : best;
    return best;
}

void pk_fit_candidates(pk_points points, pk_shape_candidates *all, size_t tries, pk_shape_sample *chosen)
{
    pk_shape_candidate *found = all->found;
    size_t count = all->count;
    for (size_t stratum = 0; stratum < PK_STRATA; stratum++) {
        size_t first = stratum * count / PK_STRATA, end = (stratum + 1) * count / PK_STRATA;
        for (size_t tried = 0; tried < tries && first < end; tried++) {
            pk_shape_candidate *best = &found[most_prominent(found, first, end)];
            if (best->prominence < PK_LEAST_PROMINENCE)
                break;
            pk_peak_fit *fit = &chosen->fits[chosen->count];
            chosen->found[chosen->count] = *best;
            chosen->count += pk_fit_peak(points, &best->peak, false, fit) && fit->misfit < WORST_MISFIT;
            best->prominence = 0;
        }
    }
}

/* Single ions leave spikes far narrower than a peak, and where ions are few, those are most of the maxima.
 * The sampling follows the width, so the highest peaks show how many steps a real one spans. */
double pk_drop_spikes(pk_shape_sample *chosen)
{
    enum { HIGHEST = 5 };
    static const double NARROWEST_SHARE = 0.5;
    pk_shape_sample left = *chosen;
    double steps[HIGHEST];
    size_t count = chosen->count < HIGHEST ? chosen->count : HIGHEST, kept = 0;
    for (size_t i = 0; i < count; i++) {
        size_t best = most_prominent(left.found, 0, left.count);
        steps[i] = left.fits[best].fwhm / left.found[best].peak.step;
        left.found[best].prominence = 0;
    }
    double usual = pk_select(steps, count, (count - 1) / 2);
    double least = pk_min(NARROWEST_SHARE * usual, 2 * PK_LEAST_STEPS_PER_FWHM);
    for (size_t i = 0; i < chosen->count; i++) {
        chosen->found[kept] = chosen->found[i];
        chosen->fits[kept] = chosen->fits[i];
        kept += chosen->fits[i].fwhm >= least * chosen->found[i].peak.step;
    }
    chosen->count = kept;
    return usual;
}

/* A tail is taken if it lowers the misfit of most of the best peaks by more than one more parameter would. */
static bool has_tail(pk_points points, const pk_shape_sample *chosen)
{
    enum { TRIALS = 7 };
    static const double CLEAR_GAIN = 0.85;
    pk_shape_sample left = *chosen;
    size_t votes = 0, trials = chosen->count < TRIALS ? chosen->count : TRIALS;
    for (size_t trial = 0; trial < trials && 2 * votes <= trials && 2 * (trial - votes) < trials; trial++) {
        size_t best = most_prominent(left.found, 0, left.count);
        pk_peak_fit fit;
        votes += pk_fit_peak(points, &left.found[best].peak, true, &fit) &&
                 fit.misfit < CLEAR_GAIN * left.fits[best].misfit;
        left.found[best].prominence = 0;
    }
    return 2 * votes > trials;
}

bool pk_take_tails(pk_points points, pk_shape_sample *chosen)
{
    bool tailed = has_tail(points, chosen);
    for (size_t i = 0; tailed && i < chosen->count; i++) {
        pk_peak_fit fit;
        if (pk_fit_peak(points, &chosen->found[i].peak, true, &fit))
            chosen->fits[i] = fit;
    }
    return tailed;
}

bool pk_take_for_patterns(pk_points points, bool tailed, pk_shape_sample *chosen)
{
    enum { TRIALS = 16 };
    static const pk_range SUSPECT_FWHM = {0.3, 2};
    static const double SURELY_SINGLE = 0.42, GOOD_MISFIT = 0.045;
    double widths[PK_MOST_FITS];
    for (size_t i = 0; i < chosen->count; i++)
        widths[i] = chosen->fits[i].fwhm;
    double width = pk_median(widths, chosen->count);
    if (!pk_range_contains(SUSPECT_FWHM, width) || (!tailed && width < SURELY_SINGLE))
        return false;
    pk_shape_sample left = *chosen, patterns = {0};
    size_t trials = chosen->count < TRIALS ? chosen->count : TRIALS;
    for (size_t trial = 0; trial < trials; trial++) {
        size_t best = most_prominent(left.found, 0, left.count);
        pk_peak_fit *fit = &patterns.fits[patterns.count];
        patterns.found[patterns.count] = left.found[best];
        patterns.count += pk_fit_pattern(points, &left.found[best].peak, fit) &&
                          fit->misfit < GOOD_MISFIT + 1 / left.found[best].prominence;
        left.found[best].prominence = 0;
    }
    if (2 * patterns.count <= trials)
        return false;
    *chosen = patterns;
    return true;
}
