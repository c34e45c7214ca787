#include "quantify/remeasure/chromatograms.h"

#include "quantify/features/elution.h"

#include <math.h>

static const double FWHM_IN_SIGMAS = 2.3548;
/* Isotopes of this share of the tallest bound the ion's amount. One that is so many times above that bound
 * also holds another ion; composition alone seldom takes it so far from averagine. */
static const double TELLING_ISOTOPE = 0.3, SHARED_POINT = 2;
/* A peak ends at a valley from which the signal rises by this factor. Its intensity is extrapolated from no
 * less than this share of the model, which is about what two centroids stand for. */
static const double VALLEY_RISE = 1.5, LEAST_COVERAGE = 0.1;
/* The error of a chromatogram's point: shares of its own height, of the apex and of the detection limit. */
static const double OWN_ERROR = 0.1, APEX_ERROR = 0.02, LIMIT_ERROR = 0.2;
/* A tolerance spans about so many standard deviations. */
static const double TOLERANCE_IN_SIGMAS = 3;
/* Even a strong ion falls short of a cosine of 1 by about so much. */
static const double PATTERN_FLOOR = 0.005, SHAPE_FLOOR = 0.02;
/* Below this many times the detection limit, too little of a peak is seen to tell its width. */
static const double WIDTH_SHOWS = 3;
enum { FEWEST_POINTS = 2 };

typedef struct peak_search {
    const pk_chromatograms *traces;
    const pk_target *target;
    pk_target_tolerance within;
    /* Per scan: the signal that can be the target's, the share of the pattern that it stands for, and the
     * first of these smoothed. */
    double *taken, *covered, *smooth;
    double *rt, *height, *weight; /* for the fit */
} peak_search;

typedef struct extent {
    size_t first, apex, end;
} extent;

static double gaussian(double distance, double fwhm)
{
    double sigmas = distance * FWHM_IN_SIGMAS / fwhm;
    return exp(-sigmas * sigmas / 2);
}

/* Interference only adds, so the lowest of the tall isotopes tells how much of the ion there can be. */
static void take_own_signal(peak_search *job, size_t scan)
{
    const pk_chromatograms *traces = job->traces;
    const pk_isotope_sample *sample = &traces->samples[scan];
    double most = INFINITY;
    for (int k = 1; k < traces->isotopes; k++)
        if (traces->expected[k] >= TELLING_ISOTOPE)
            most = pk_min(most, pk_max(sample->height[k], sample->hidden[k]) / traces->expected[k]);
    job->taken[scan] = job->covered[scan] = 0;
    for (int k = 1; k < traces->isotopes; k++) {
        double due = most * traces->expected[k];
        /* Where an isotope is due far below the limit, a centroid is noise. */
        if (sample->height[k] <= 0 || SHARED_POINT * due < sample->limit)
            continue;
        job->taken[scan] += sample->height[k] > SHARED_POINT * due + sample->limit ? due : sample->height[k];
        job->covered[scan] += traces->expected[k];
    }
}

/* With a triangle as wide at its base as the peak is at half height, and at least to the next scans. */
static void smooth(peak_search *job)
{
    size_t count = job->traces->count;
    double step = (job->rt[count - 1] - job->rt[0]) / (double)count;
    size_t half = step > 0 ? (size_t)pk_clamp(job->target->fwhm / step / 2, 1, (double)count) : 1;
    for (size_t scan = 0; scan < count; scan++) {
        double sum = 0, total = 0;
        for (size_t other = scan > half ? scan - half : 0; other <= scan + half && other < count; other++) {
            double weight = (double)(half + 1 - (other > scan ? other - scan : scan - other));
            sum += weight * job->taken[other];
            total += weight;
        }
        job->smooth[scan] = sum / total;
    }
}

/* The last scan of the peak in a `direction` of -1 or 1. */
static size_t descend(const peak_search *job, size_t apex, int direction)
{
    size_t valley = apex, last = apex;
    for (size_t scan = apex + (size_t)direction; scan < job->traces->count; scan += (size_t)direction) {
        if (fabs(job->rt[scan] - job->rt[apex]) > PK_PEAK_REACH * job->target->fwhm)
            break;
        if (job->smooth[scan] > VALLEY_RISE * job->smooth[valley] + job->traces->samples[scan].limit ||
            job->smooth[scan] > job->smooth[apex])
            return valley;
        valley = job->smooth[scan] < job->smooth[valley] ? scan : valley;
        last = scan;
    }
    return last;
}

static double cosine(double product, double squares, double other_squares)
{
    return product > 0 ? pk_min(product / sqrt(squares * other_squares), 1) : 0;
}

static int second_tallest(const pk_chromatograms *traces)
{
    int second = traces->tallest;
    for (int k = 1; k < traces->isotopes; k++)
        if (k != traces->tallest &&
            (second == traces->tallest || traces->expected[k] > traces->expected[second]))
            second = k;
    return second;
}

/* Compares the scans near the apex with the pattern. An isotope that is missing may be hidden. */
static void compare_pattern(const peak_search *job, size_t apex, pk_measurement *peak)
{
    const pk_chromatograms *traces = job->traces;
    double sums[PK_TRACED_ISOTOPES] = {0}, error = 0, error_weight = 0, present = 0, total = 0;
    int seen[PK_TRACED_ISOTOPES] = {0}, second = second_tallest(traces);
    for (size_t scan = 0; scan < traces->count; scan++) {
        const pk_isotope_sample *sample = &traces->samples[scan];
        if (fabs(sample->rt - job->rt[apex]) > job->target->fwhm && (scan + 1 < apex || scan > apex + 1))
            continue;
        double weight = gaussian(sample->rt - job->rt[apex], job->target->fwhm);
        double amount = job->covered[scan] > 0 ? job->taken[scan] / job->covered[scan] : 0;
        for (int k = 0; k < traces->isotopes; k++) {
            double due = amount * traces->expected[k], own = pk_min(sample->height[k], due);
            sums[k] += weight * (sample->height[k] > 0 ? sample->height[k] : pk_min(due, sample->hidden[k]));
            seen[k] += sample->height[k] > 0;
            error += weight * own * sample->error[k];
            error_weight += weight * own;
        }
        present += weight * ((sample->height[traces->tallest] > 0) + (sample->height[second] > 0)) / 2;
        total += weight;
    }
    double product = 0, squares = 0, expected_squares = 0;
    for (int k = 0; k < traces->isotopes; k++) {
        product += sums[k] * traces->expected[k];
        squares += sums[k] * sums[k];
        expected_squares += traces->expected[k] * traces->expected[k];
        peak->points += k > 0 ? seen[k] : 0;
        peak->isotopes += k > 0 && seen[k] > 1;
    }
    peak->pattern = (float)cosine(product, squares, expected_squares);
    peak->presence = (float)(present / total);
    peak->mz = job->target->mz + (error_weight > 0 ? error / error_weight : 0);
}

/* A scan without the ion may hold a little of it, below the detection limit. */
static float compare_shape(const peak_search *job, extent range)
{
    double product = 0, squares = 0, model_squares = 0, top = 0;
    for (size_t scan = range.first; scan < range.end; scan++)
        top = pk_max(top, job->taken[scan]);
    for (size_t scan = 0; scan < job->traces->count; scan++) {
        double model = gaussian(job->rt[scan] - job->rt[range.apex], job->target->fwhm);
        double own = scan >= range.first && scan < range.end ? job->taken[scan] : 0;
        if (job->taken[scan] <= 0)
            own = pk_min(model * top, job->traces->samples[scan].limit / 2);
        product += model * own;
        squares += own * own;
        model_squares += model * model;
    }
    return (float)cosine(product, squares, model_squares);
}

/* Minus the log-likelihood of an error, by Student's t with 4 degrees of freedom. */
static double error_penalty(double error, double tolerance)
{
    double sigmas = TOLERANCE_IN_SIGMAS * error / tolerance;
    return 2.5 * log1p(sigmas * sigmas / 4);
}

static float score_of(const peak_search *job, const pk_measurement *peak)
{
    const pk_target *target = job->target;
    return (float)(log(peak->points) + 4 * peak->presence - log(1 + PATTERN_FLOOR - peak->pattern) -
                   log(1 + SHAPE_FLOOR - peak->shape) - error_penalty(peak->rt - target->rt, job->within.rt) -
                   error_penalty(peak->mz - target->mz, pk_tolerance_at(job->within.mz, target->mz)));
}

/* Half the time to each neighbour. */
static double duration_of(const peak_search *job, size_t scan)
{
    size_t before = scan > 0 ? scan - 1 : scan, after = scan + 1 < job->traces->count ? scan + 1 : scan;
    return (job->rt[after] - job->rt[before]) / (double)(after - before);
}

/* A Gaussian of the target's width, at the centre of the signal near the apex; the range narrows to that. */
static pk_elution assume_width(const peak_search *job, extent *range)
{
    double fwhm = job->target->fwhm, apex = job->rt[range->apex], sum = 0, moment = 0;
    while (range->first + 1 < range->apex && apex - job->rt[range->first] > fwhm)
        range->first++;
    while (range->end > range->apex + 2 && job->rt[range->end - 1] - apex > fwhm)
        range->end--;
    for (size_t scan = range->first; scan < range->end; scan++) {
        sum += job->taken[scan];
        moment += job->taken[scan] * job->rt[scan];
    }
    return (pk_elution){PK_BI_GAUSSIAN, 1, sum > 0 ? moment / sum : apex, fwhm / FWHM_IN_SIGMAS,
                        fwhm / FWHM_IN_SIGMAS};
}

/* As for a feature: the signal, over the share of the fitted model that its points stand for. */
static void integrate(peak_search *job, extent range, pk_measurement *peak)
{
    const pk_chromatograms *traces = job->traces;
    double top = 0, limit = traces->samples[range.apex].limit;
    for (size_t scan = range.first; scan < range.end; scan++) {
        job->height[scan] = job->covered[scan] > 0 ? job->taken[scan] / job->covered[scan] : 0;
        top = pk_max(top, job->height[scan]);
    }
    for (size_t scan = range.first; scan < range.end; scan++) {
        bool is_seen = job->covered[scan] > 0;
        job->height[scan] = is_seen ? job->height[scan] : pk_min(limit, top);
        job->weight[scan] =
            (is_seen ? 1 : -1) / (OWN_ERROR * job->height[scan] + APEX_ERROR * top + LIMIT_ERROR * limit);
    }
    pk_chromatogram data = {.rt = job->rt + range.first,
                            .height = job->height + range.first,
                            .weight = job->weight + range.first,
                            .count = range.end - range.first,
                            .typical_fwhm = job->target->fwhm};
    pk_elution fitted;
    if (top < WIDTH_SHOWS * limit)
        fitted = assume_width(job, &range);
    else
        pk_fit_elution(&data, PK_BI_GAUSSIAN, &fitted);
    pk_elution_metrics metrics = pk_elution_metrics_of(&fitted);
    double taken = 0, modelled = 0;
    for (size_t scan = range.first; scan < range.end; scan++) {
        taken += job->taken[scan] * duration_of(job, scan);
        modelled += pk_elution_at(&fitted, job->rt[scan]) * job->covered[scan] * duration_of(job, scan);
    }
    peak->intensity = taken / pk_clamp(modelled / (metrics.area * traces->pattern_sum), LEAST_COVERAGE, 1);
    peak->rt = pk_clamp(metrics.apex, job->rt[range.first], job->rt[range.end - 1]);
    peak->fwhm = (float)metrics.fwhm;
    peak->signal_to_limit = limit > 0 ? (float)(top / limit) : 1;
}

static bool is_apex(const peak_search *job, size_t scan)
{
    return job->smooth[scan] > 0 && (scan == 0 || job->smooth[scan] > job->smooth[scan - 1]) &&
           (scan + 1 == job->traces->count || job->smooth[scan] >= job->smooth[scan + 1]) &&
           fabs(job->rt[scan] - job->target->rt) <= job->within.rt + job->target->fwhm / 2;
}

bool pk_measure_chromatograms(const pk_chromatograms *traces, const pk_target *target,
                              pk_target_tolerance within, pk_arena *scratch, pk_measurement *found)
{
    *found = (pk_measurement){.intensity = NAN};
    size_t count = traces->count;
    if (count < FEWEST_POINTS)
        return true;
    double *arrays = PK_TAKE(scratch, double, 6 * count);
    if (!arrays)
        return false;
    peak_search job = {traces,
                       target,
                       within,
                       arrays,
                       arrays + count,
                       arrays + 2 * count,
                       arrays + 3 * count,
                       arrays + 4 * count,
                       arrays + 5 * count};
    for (size_t scan = 0; scan < count; scan++) {
        job.rt[scan] = traces->samples[scan].rt;
        take_own_signal(&job, scan);
    }
    smooth(&job);
    pk_measurement best = {0};
    extent chosen = {0};
    for (size_t scan = 0; scan < count; scan++) {
        if (!is_apex(&job, scan))
            continue;
        extent range = {descend(&job, scan, -1), scan, descend(&job, scan, 1) + 1};
        pk_measurement peak = {.rt = job.rt[scan], .shape = compare_shape(&job, range)};
        compare_pattern(&job, scan, &peak);
        if (peak.points < FEWEST_POINTS || peak.shape <= 0)
            continue;
        peak.score = score_of(&job, &peak);
        if (!best.points || peak.score > best.score) {
            best = peak;
            chosen = range;
        }
    }
    if (!best.points)
        return true;
    integrate(&job, chosen, &best);
    best.score = score_of(&job, &best);
    if (best.intensity > 0 && isfinite(best.intensity) && isfinite(best.score))
        *found = best;
    return true;
}
