#include "signal/shape_estimate.h"

#include "numeric/order.h"
#include "numeric/robust_fit.h"
#include "signal/pattern_fit.h"

#include <math.h>

/* The spectrum is cut into strata, so that the trend rests on all of it, and those into chunks, each of which
 * offers its highest point. */
enum {
    STRATA = 8,
    CHUNKS_PER_STRATUM = 16,
    PEAKS_PER_STRATUM = 5,
    FIRST_PEAKS_PER_STRATUM = 2,
    SHORTEST_CHUNK = 12
};
enum { MOST_CHUNKS = STRATA * CHUNKS_PER_STRATUM, MOST_FITS = STRATA * PEAKS_PER_STRATUM };

/* The highest of many noise points stands 3.5 sigma high; a peak must do clearly better to show its shape. */
static const double HIGHEST_NOISE = 3.5, LEAST_PROMINENCE = 8;
/* From this prominence on, the fitted width scatters for other reasons than noise. */
static const double AMPLE_PROMINENCE = 60;
static const double WORST_MISFIT = 0.2, SUSPECT_EXCESS = 0.08;
/* Sampling cannot show a narrower peak. */
static const double LEAST_STEPS_PER_FWHM = 1.5;
/* Instruments are set to sample a peak's width about so often. */
static const double ASSUMED_STEPS_PER_FWHM = 4;
/* Only in a Fourier transform does the sampling step grow with so high a power of m/z. */
static const double LEAST_FOURIER_EXPONENT = 1.25;

typedef struct candidate {
    pk_prominent_peak peak;
    double height, prominence;
    bool among_gaps, clipped; /* zeros were dropped there; the noise is cut off at zero */
} candidate;

typedef struct sample {
    candidate found[MOST_FITS];
    pk_peak_fit fits[MOST_FITS];
    size_t count;
} sample;

/* Level and noise from a thinned-out view of the points within `reach` of the apex. */
static void measure_surroundings(pk_points points, size_t reach, candidate *found)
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

static size_t find_candidates(pk_points points, candidate *found)
{
    size_t chunks = points.count / SHORTEST_CHUNK, count = 0;
    chunks = chunks > MOST_CHUNKS ? MOST_CHUNKS : chunks + !chunks;
    for (size_t chunk = 0; chunk < chunks; chunk++) {
        size_t first = chunk * points.count / chunks, end = (chunk + 1) * points.count / chunks;
        size_t apex = find_highest(points.intensity, first, end);
        double highest = points.intensity[apex];
        if (apex == 0 || apex + 1 == points.count || points.intensity[apex - 1] >= highest ||
            points.intensity[apex + 1] > highest)
            continue;
        found[count].peak.apex = apex;
        measure_surroundings(points, 2 * (end - first) + 100, &found[count]);
        count += found[count].peak.step > 0 && found[count].height > 0;
    }
    return count;
}

/* Prominence is height over noise. One view's noise scatters, so the median of its neighbours' stands in.
 * Where the noise is clipped or removed, the lower candidates are what is left of it. */
static void rate_candidates(candidate *found, size_t count)
{
    enum { NEIGHBOURS = 6 };
    double heights[MOST_CHUNKS], noises[MOST_CHUNKS], noise[MOST_CHUNKS] = {0};
    for (size_t i = 0; i < count; i++)
        heights[i] = found[i].height;
    bool noisy = false;
    for (size_t i = 0; i < count; i++)
        noisy |= !found[i].among_gaps;
    double removed_noise = pk_select(heights, count, count / 4) / (1.01 * LEAST_PROMINENCE);
    for (size_t i = 0; noisy && i < count; i++) {
        size_t near = 0, clipped = 0;
        for (size_t j = i > NEIGHBOURS ? i - NEIGHBOURS : 0; j <= i + NEIGHBOURS && j < count; j++, near++) {
            noises[near] = found[j].peak.noise;
            heights[near] = found[j].height;
            clipped += found[j].clipped;
        }
        noise[i] = pk_select(noises, near, near / 2);
        if (2 * clipped > near && count > MOST_CHUNKS / 2)
            noise[i] = pk_max(noise[i], pk_select(heights, near, near / 3) / HIGHEST_NOISE);
    }
    for (size_t i = 0; i < count; i++) {
        found[i].peak.noise = noise[i];
        found[i].prominence = found[i].height / (noise[i] > 0 ? noise[i] : removed_noise);
    }
}

static size_t most_prominent(const candidate *found, size_t first, size_t end)
{
    size_t best = first;
    for (size_t i = first; i < end; i++)
        best = found[i].prominence > found[best].prominence ? i : best;
    return best;
}

/* Tries so many more of each stratum's most prominent peaks. */
static void fit_gaussians(pk_points points, candidate *found, size_t count, size_t tries, sample *chosen)
{
    for (size_t stratum = 0; stratum < STRATA; stratum++) {
        size_t first = stratum * count / STRATA, end = (stratum + 1) * count / STRATA;
        for (size_t tried = 0; tried < tries && first < end; tried++) {
            candidate *best = &found[most_prominent(found, first, end)];
            if (best->prominence < LEAST_PROMINENCE)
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
static void drop_spikes(sample *chosen)
{
    enum { HIGHEST = 5 };
    static const double NARROWEST_SHARE = 0.5;
    sample left = *chosen;
    double steps[HIGHEST];
    size_t count = chosen->count < HIGHEST ? chosen->count : HIGHEST, kept = 0;
    for (size_t i = 0; i < count; i++) {
        size_t best = most_prominent(left.found, 0, left.count);
        steps[i] = left.fits[best].fwhm / left.found[best].peak.step;
        left.found[best].prominence = 0;
    }
    double least =
        pk_min(NARROWEST_SHARE * pk_select(steps, count, (count - 1) / 2), 2 * LEAST_STEPS_PER_FWHM);
    for (size_t i = 0; i < chosen->count; i++) {
        chosen->found[kept] = chosen->found[i];
        chosen->fits[kept] = chosen->fits[i];
        kept += chosen->fits[i].fwhm >= least * chosen->found[i].peak.step;
    }
    chosen->count = kept;
}

/* A tail is taken if it lowers the misfit of most of the best peaks by more than one more parameter would. */
static bool has_tail(pk_points points, const sample *chosen)
{
    enum { TRIALS = 7 };
    static const double CLEAR_GAIN = 0.85;
    sample left = *chosen;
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

/* The sampling step as a power of m/z, by the median slope between any two places (Theil 1950). It tells the
 * analyser: 0 for an ion trap, 0.5 for time of flight, 1.5 for an Orbitrap and 2 for ion cyclotron resonance.
 * Widths follow it closely. */
static pk_shape_trend assume_from_sampling(pk_points points)
{
    enum { PLACES = 9 };
    double x[PLACES], y[PLACES], slopes[PLACES * PLACES / 2];
    double centre = points.count ? points.mz[points.count / 2] : 1;
    size_t count = 0, pairs = 0;
    for (size_t place = 0; place < PLACES && points.count; place++) {
        size_t index = (2 * place + 1) * points.count / PLACES / 2;
        double step = pk_sampling_step(points, index);
        if (!(step > 0))
            continue;
        x[count] = log(points.mz[index] / centre);
        y[count] = log(step);
        for (size_t other = 0; other < count; other++)
            if (x[other] < x[count])
                slopes[pairs++] = (y[count] - y[other]) / (x[count] - x[other]);
        count++;
    }
    double slope = pairs ? pk_median(slopes, pairs) : 0;
    slope = slope < -0.5 || slope > 2.5 ? 0 : slope;
    for (size_t i = 0; i < count; i++)
        y[i] -= slope * x[i];
    /* Time of flight is the exception: its resolving power is about constant. */
    double exponent = slope < 0.25 ? 0 : pk_max(slope, 1), step = count ? exp(pk_median(y, count)) : 1;
    return pk_trend_from_power(PK_SHAPE_ASSUMED, centre, ASSUMED_STEPS_PER_FWHM * step, exponent);
}

/* The peaks of a Fourier transform have no tail, and their width is a power of m/z. If a few bear that out
 * over a wide range, more would add nothing. */
static bool follow_sampling(const sample *chosen, const pk_shape_trend *assumed)
{
    static const double WIDEST_QUARTILE_RATIO = 1.04, LEAST_MZ_RATIO = 1.3;
    if (assumed->outer_exponent < LEAST_FOURIER_EXPONENT || chosen->count < 3 * STRATA / 2 ||
        chosen->fits[chosen->count - 1].mz < LEAST_MZ_RATIO * chosen->fits[0].mz)
        return false;
    double ratio[MOST_FITS];
    for (size_t i = 0; i < chosen->count; i++)
        ratio[i] = chosen->fits[i].fwhm / pk_trend_fwhm(assumed, chosen->fits[i].mz);
    return pk_quantile(ratio, chosen->count, 0.75) <
           WIDEST_QUARTILE_RATIO * pk_quantile(ratio, chosen->count, 0.25);
}

/* Adds terms to the polynomial while there are enough peaks for them and they clearly lower the loss. */
static void regress(const double *x, const double *y, const double *weight, size_t count, size_t most_terms,
                    double *coefficients)
{
    enum { PEAKS_PER_TERM = 4 };
    double loss = pk_fit_absolute(x, y, weight, count, 1, coefficients), trial[3];
    for (size_t terms = 2, taken = 1; terms <= most_terms && count >= PEAKS_PER_TERM * terms; terms++) {
        double trial_loss = pk_fit_absolute(x, y, weight, count, terms, trial);
        if (trial_loss >= loss * exp(-3 * (double)(terms - taken) / (double)count))
            continue;
        loss = trial_loss;
        for (taken = 0; taken < terms; taken++)
            coefficients[taken] = trial[taken];
    }
}

static void fit_trend(const sample *chosen, bool tailed, bool plain, pk_shape_trend *trend)
{
    double x[MOST_FITS], width[MOST_FITS], tail[MOST_FITS], weight[MOST_FITS], gain[MOST_FITS];
    double exponent = trend->outer_exponent;
    for (size_t i = 0; i < chosen->count; i++)
        x[i] = chosen->fits[i].mz;
    trend->centre = pk_select(x, chosen->count, chosen->count / 2);
    for (size_t i = 0; i < chosen->count; i++) {
        const pk_peak_fit *fit = &chosen->fits[i];
        x[i] = log(fit->mz / trend->centre);
        width[i] =
            log(pk_max(fit->fwhm, LEAST_STEPS_PER_FWHM * chosen->found[i].peak.step)) - exponent * x[i];
        tail[i] = fit->tail;
        gain[i] = fit->counting_gain;
        double scatter = 1 / AMPLE_PROMINENCE + 1 / chosen->found[i].prominence + fit->misfit;
        weight[i] = 1 / (scatter * scatter);
        trend->span = (pk_range){pk_min(trend->span.low, x[i]), pk_max(trend->span.high, x[i])};
    }
    /* A hidden neighbour can only widen a peak, so those well above a first line count for little. */
    regress(x, width, weight, chosen->count, 2, trend->log_fwhm);
    bool again = !plain;
    for (size_t i = 0; i < chosen->count; i++) {
        bool suspect = width[i] - pk_polynomial(trend->log_fwhm, 2, x[i]) > SUSPECT_EXCESS;
        weight[i] /= suspect ? 3 : 1;
        again |= suspect;
    }
    if (again) {
        trend->log_fwhm[1] = 0;
        regress(x, width, weight, chosen->count, plain ? 2 : 3, trend->log_fwhm);
    }
    for (size_t i = 0; i < chosen->count; i++)
        width[i] = fabs(width[i] - pk_polynomial(trend->log_fwhm, 3, x[i]));
    if (chosen->count >= MOST_FITS / 4)
        trend->width_scatter = PK_MAD_TO_SIGMA * pk_median(width, chosen->count);
    trend->log_fwhm[1] += exponent;

    if (tailed)
        regress(x, tail, weight, chosen->count, 2, trend->tail);
    /* A misfit of the shape passes for counting noise, of which a Fourier transform has next to none. */
    size_t rank = exponent > LEAST_FOURIER_EXPONENT ? 0 : chosen->count / 3;
    trend->counting_gain = pk_select(gain, chosen->count, rank);
    trend->source = PK_SHAPE_MEASURED;
    trend->peak_count = chosen->count;
}

/* Where an ion trap's peaks seem wide or tailed, they may be whole patterns. If patterns fit most of the best
 * peaks well, their fits replace the others. */
static bool take_for_patterns(pk_points points, bool tailed, sample *chosen)
{
    enum { TRIALS = 16 };
    static const pk_range SUSPECT_FWHM = {0.3, 2};
    static const double SURELY_SINGLE = 0.42, GOOD_MISFIT = 0.045;
    double widths[MOST_FITS];
    for (size_t i = 0; i < chosen->count; i++)
        widths[i] = chosen->fits[i].fwhm;
    double width = pk_median(widths, chosen->count);
    if (!pk_range_contains(SUSPECT_FWHM, width) || (!tailed && width < SURELY_SINGLE))
        return false;
    sample left = *chosen, patterns = {0};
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

static pk_shape_trend estimate(pk_points profile, bool briefly)
{
    pk_points points = pk_points_of_ions(profile);
    pk_shape_trend trend = assume_from_sampling(points);
    candidate found[MOST_CHUNKS];
    size_t count = points.count ? find_candidates(points, found) : 0;
    if (!count)
        return trend;
    rate_candidates(found, count);
    sample chosen = {0};
    fit_gaussians(points, found, count, FIRST_PEAKS_PER_STRATUM, &chosen);
    bool plain = briefly && follow_sampling(&chosen, &trend);
    if (!plain)
        fit_gaussians(points, found, count, PEAKS_PER_STRATUM - FIRST_PEAKS_PER_STRATUM, &chosen);
    if (!chosen.count)
        return trend;
    drop_spikes(&chosen);
    bool tailed = !plain && has_tail(points, &chosen);
    for (size_t i = 0; tailed && i < chosen.count; i++) {
        pk_peak_fit fit;
        if (pk_fit_peak(points, &chosen.found[i].peak, true, &fit))
            chosen.fits[i] = fit;
    }
    /* Only an ion trap samples evenly. */
    trend.from_patterns = trend.outer_exponent == 0 && take_for_patterns(points, tailed, &chosen);
    fit_trend(&chosen, tailed && !trend.from_patterns, plain, &trend);
    return trend;
}

pk_shape_trend pk_estimate_shape(pk_points profile)
{
    return estimate(profile, false);
}

pk_shape_trend pk_estimate_shape_briefly(pk_points profile)
{
    return estimate(profile, true);
}
