#include "signal/shape/shape_estimate.h"

#include "numeric/order.h"
#include "numeric/robust_fit.h"
#include "signal/noise/single_ions.h"
#include "signal/shape/shape_sample.h"

#include <math.h>

enum { FIRST_PEAKS_PER_STRATUM = 2 };
/* From this prominence on, the fitted width scatters for other reasons than noise. */
static const double AMPLE_PROMINENCE = 60;
static const double SUSPECT_EXCESS = 0.08;
/* In sampling steps: what a lone high point fits to. A Fourier transform samples its true peaks more finely.
 */
static const double WIDEST_SPIKE = 1.15, WIDEST_FOURIER_SPIKE = 1.5;
/* Instruments are set to sample a peak's width about so often. */
static const double ASSUMED_STEPS_PER_FWHM = 4;
/* Only in a Fourier transform does the sampling step grow with so high a power of m/z. */
static const double LEAST_FOURIER_EXPONENT = 1.25;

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
static bool follow_sampling(const pk_shape_sample *chosen, const pk_shape_trend *assumed)
{
    static const double WIDEST_QUARTILE_RATIO = 1.04, LEAST_MZ_RATIO = 1.3;
    if (assumed->outer_exponent < LEAST_FOURIER_EXPONENT || chosen->count < 3 * PK_STRATA / 2 ||
        chosen->fits[chosen->count - 1].mz < LEAST_MZ_RATIO * chosen->fits[0].mz)
        return false;
    double ratio[PK_MOST_FITS];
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

static void fit_trend(const pk_shape_sample *chosen, bool tailed, bool plain, pk_shape_trend *trend)
{
    double x[PK_MOST_FITS], width[PK_MOST_FITS], tail[PK_MOST_FITS], weight[PK_MOST_FITS], gain[PK_MOST_FITS];
    double exponent = trend->outer_exponent;
    for (size_t i = 0; i < chosen->count; i++)
        x[i] = chosen->fits[i].mz;
    trend->centre = pk_select(x, chosen->count, chosen->count / 2);
    for (size_t i = 0; i < chosen->count; i++) {
        const pk_peak_fit *fit = &chosen->fits[i];
        x[i] = log(fit->mz / trend->centre);
        width[i] =
            log(pk_max(fit->fwhm, PK_LEAST_STEPS_PER_FWHM * chosen->found[i].peak.step)) - exponent * x[i];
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
    if (chosen->count >= PK_MOST_FITS / 4)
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

/* The means of each `group` points from `first` on. */
static pk_points average_down(pk_points points, size_t first, size_t group, double *mz, double *intensity)
{
    size_t count = (points.count - first) / group;
    for (size_t i = 0; i < count; i++) {
        mz[i] = intensity[i] = 0;
        for (size_t j = first + i * group; j < first + (i + 1) * group; j++) {
            mz[i] += points.mz[j] / (double)group;
            intensity[i] += points.intensity[j] / (double)group;
        }
    }
    return (pk_points){mz, intensity, count};
}

/* Adducts make the heaviest proteins of a time-of-flight spectrum far wider than the trend, and so low that
 * only a coarser view shows them. From the last clear peak on, the width then grows fast enough to meet them.
 */
static void follow_heavy_proteins(pk_points points, const pk_shape_sample *chosen, pk_shape_trend *trend)
{
    enum { MOST_POINTS = 1024, LEAST_GROUP = 8, FEWEST_ENVELOPES = 2 };
    /* Only a peak as wide as this, in Da, is a whole isotope pattern. */
    static const double UNRESOLVED = 1.2;
    static const double CLEARLY_BEYOND = 1.2, CLEARLY_WIDER = 1.5, STEEPEST = 3;
    double knee = 0, mz[MOST_POINTS], intensity[MOST_POINTS], exponents[PK_MOST_FITS];
    for (size_t i = 0; i < chosen->count; i++)
        if (chosen->found[i].prominence > 2 * PK_LEAST_PROMINENCE)
            knee = pk_max(knee, chosen->fits[i].mz);
    if (knee == 0 || pk_trend_fwhm(trend, knee) < UNRESOLVED)
        return;
    size_t first = pk_lower_bound(points.mz, points.count, CLEARLY_BEYOND * knee);
    size_t group = (points.count - first) / MOST_POINTS + 1, wider = 0;
    pk_points coarse = average_down(points, first, group > LEAST_GROUP ? group : LEAST_GROUP, mz, intensity);
    pk_shape_candidates all;
    pk_shape_sample envelopes = {0};
    pk_find_candidates(coarse, 0, &all);
    pk_fit_candidates(coarse, &all, FIRST_PEAKS_PER_STRATUM, &envelopes);
    for (size_t i = 0; i < envelopes.count; i++) {
        double ratio = envelopes.fits[i].fwhm / pk_trend_fwhm(trend, envelopes.fits[i].mz);
        exponents[i] = log(ratio) / log(envelopes.fits[i].mz / knee);
        wider += ratio > CLEARLY_WIDER && envelopes.fits[i].fwhm > 3 * envelopes.found[i].peak.step;
    }
    if (wider < FEWEST_ENVELOPES || 2 * wider <= envelopes.count)
        return;
    trend->knee = log(knee / trend->centre);
    trend->knee_exponent = pk_clamp(pk_median(exponents, envelopes.count), 0, STEEPEST);
}

static pk_shape_trend measure(pk_points points, pk_shape_trend trend, double ion, bool briefly)
{
    pk_shape_candidates all;
    pk_shape_sample chosen = {0};
    pk_find_candidates(points, ion, &all);
    pk_fit_candidates(points, &all, FIRST_PEAKS_PER_STRATUM, &chosen);
    bool plain = briefly && follow_sampling(&chosen, &trend);
    if (!plain)
        pk_fit_candidates(points, &all, PK_PEAKS_PER_STRATUM - FIRST_PEAKS_PER_STRATUM, &chosen);
    if (!chosen.count)
        return trend;
    bool fourier = trend.outer_exponent > LEAST_FOURIER_EXPONENT;
    if (pk_drop_spikes(&chosen) < (fourier ? WIDEST_FOURIER_SPIKE : WIDEST_SPIKE)) {
        /* Spikes tell nothing of the instrument, but a wider shape would run them together. */
        trend.log_fwhm[0] += log(PK_LEAST_STEPS_PER_FWHM / ASSUMED_STEPS_PER_FWHM);
        return trend;
    }
    bool tailed = !plain && pk_take_tails(points, &chosen);
    /* Only an ion trap samples evenly. */
    trend.from_patterns = trend.outer_exponent == 0 && pk_take_for_patterns(points, tailed, &chosen);
    fit_trend(&chosen, tailed && !trend.from_patterns, plain, &trend);
    if (trend.outer_exponent > 0 && !fourier)
        follow_heavy_proteins(points, &chosen, &trend);
    return trend;
}

static pk_shape_trend estimate(pk_points profile, bool briefly)
{
    pk_points points = pk_points_of_ions(profile);
    pk_shape_trend assumed = assume_from_sampling(points);
    bool fourier = assumed.outer_exponent > LEAST_FOURIER_EXPONENT;
    pk_single_ions single_ions = fourier ? (pk_single_ions){0} : pk_find_single_ions(points);
    pk_shape_trend trend = measure(points, assumed, single_ions.height, briefly);
    trend.is_fourier = fourier;
    trend.least_noise = pk_noise_of_single_ions(single_ions, &trend);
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
