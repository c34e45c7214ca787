#include "quantify/features/precision.h"

#include "core/model/range.h"
#include "numeric/order.h"
#include "quantify/error_distribution.h"
#include "quantify/features/scan_precision.h"

#include <math.h>
#include <string.h>

enum { MOST_SAMPLES = 6000, FEWEST_SAMPLES = 20, LIMIT_SAMPLES = 64 };

/* No instrument is worse than the first; the second allows for m/z stored in single precision. */
static const double WIDEST_PPM = 500, LEAST_SIGMA_PPM = 1;
/* Only quadrupoles and traps are worse than this, and their error is the same at every m/z. */
static const double ABSOLUTE_FROM_PPM = 60;
/* In sigmas of the difference between two points, which is 1.4 times the error of one. */
static const double SIGMAS = 4;
/* Noise seldom reaches this many times the detection limit, and weak points scatter this many times as much
 * as those that do. */
static const double CLEAR_OF_NOISE = 10, WEAK_SCATTER = 1.5;
/* The scatter of weak points is at most this many times that of the strong ones. */
static const double WIDEST_WEAK = 10;
/* The log likelihood ratio that the error distribution of weak points needs. With less, they are noise. */
static const double WEAK_EVIDENCE = 8;
/* Noise links up into traces once chance gives a point a neighbour more often than this. */
static const double SELDOM = 0.05;
/* The most and the usual tolerance, as multiples of the scatter of strong isotopes' spacing. */
static const double MOST_ISOTOPE_SIGMAS = 30, USUAL_ISOTOPE_SIGMAS = 8;
/* Rounding puts two isotopes up to a step out of place, and strong points get only half the tolerance. */
static const double GRID_STEPS = 2.1;

/* The distances from some points to their neighbours in the next scan. */
typedef struct samples {
    double *ppm, *intensity, *mz;
    size_t count, points;
} samples;

/* The first point that is not too far below `mz`. `cursor` only moves up. */
static size_t first_near(const pk_lc_scan *scan, double mz, size_t *cursor)
{
    while (*cursor < scan->count && scan->points[*cursor].mz < mz * (1 - 1e-6 * WIDEST_PPM))
        ++*cursor;
    return *cursor;
}

static bool is_near(const pk_lc_scan *scan, size_t index, double mz)
{
    return index < scan->count && scan->points[index].mz <= mz * (1 + 1e-6 * WIDEST_PPM);
}

static bool has_neighbour(const pk_lc_scan *scan, const pk_scan_point *point, size_t *cursor)
{
    for (size_t i = first_near(scan, point->mz, cursor); is_near(scan, i, point->mz); i++)
        if (scan->points[i].charge == point->charge)
            return true;
    return false;
}

/* Takes the points that also have a neighbour in the scan before. All neighbours count: by chance they lie
 * evenly, whereas the nearest ones alone would cluster near zero in dense noise. */
static void sample_scan(const pk_scan_window *window, size_t number, size_t stride, double least,
                        samples *found)
{
    const pk_lc_scan *scan = &window->scans[number], *previous = pk_window_neighbour(window, number, -1),
                     *next = pk_window_neighbour(window, number, 1);
    if (!previous || !next)
        return;
    size_t before = 0, after = 0;
    for (size_t i = 0; i < scan->count && found->count < MOST_SAMPLES; i += stride) {
        const pk_scan_point *point = &scan->points[i];
        if (point->intensity < least)
            continue;
        found->points++;
        if (!has_neighbour(previous, point, &before))
            continue;
        for (size_t k = first_near(next, point->mz, &after);
             is_near(next, k, point->mz) && found->count < MOST_SAMPLES; k++) {
            if (next->points[k].charge != point->charge || next->points[k].intensity < least / 2)
                continue;
            found->ppm[found->count] = 1e6 * (next->points[k].mz / point->mz - 1);
            found->intensity[found->count] = point->intensity;
            found->mz[found->count++] = point->mz;
        }
    }
}

/* Up to 64 scans all along the window: thinned if they are rich, or else only their strong points. */
static pk_error_distribution sample_window(const pk_scan_window *window, bool strong_only, samples *found,
                                           double *work)
{
    size_t points = 0;
    for (size_t i = 0; i < window->count; i++)
        points += window->scans[i].count;
    size_t step = 1 + window->count / 64, stride = strong_only ? 1 : 1 + points / step / MOST_SAMPLES / 2;
    found->count = found->points = 0;
    for (size_t i = 1; i + 1 < window->count; i += step)
        sample_scan(window, i, stride,
                    strong_only ? CLEAR_OF_NOISE * pk_detection_limit(&window->scans[i]) : 0, found);
    memcpy(work, found->ppm, found->count * sizeof *work);
    return pk_find_error_distribution(work, found->count, WIDEST_PPM, LEAST_SIGMA_PPM / 4);
}

static bool is_significant(pk_error_distribution scatter)
{
    return scatter.count >= FEWEST_SAMPLES && scatter.evidence >= FEWEST_SAMPLES;
}

/* The strong points dominate the error distribution of all; the weak ones scatter more. */
static double sigma_of_weak(const samples *found, double strong_sigma, double *work)
{
    double reach = pk_min(WIDEST_WEAK * SIGMAS * strong_sigma, WIDEST_PPM);
    size_t near = 0, weak = 0;
    for (size_t i = 0; i < found->count; i++)
        if (fabs(found->ppm[i]) < reach)
            work[near++] = found->intensity[i];
    if (near == 0)
        return strong_sigma;
    double weak_below = pk_quantile(work, near, pk_clamp(2.0 * FEWEST_SAMPLES / near, 0.25, 1));
    for (size_t i = 0; i < found->count; i++)
        if (fabs(found->ppm[i]) < reach && found->intensity[i] <= weak_below)
            work[weak++] = found->ppm[i];
    pk_error_distribution scatter = pk_find_error_distribution(work, weak, reach, LEAST_SIGMA_PPM);
    return scatter.evidence < WEAK_EVIDENCE ? strong_sigma : pk_max(scatter.sigma, strong_sigma);
}

static void overrule(pk_precision *precision, pk_overruling cause, pk_tolerance tolerance)
{
    precision->overruled = precision->overruling ? precision->overruled : precision->tolerance;
    precision->overruling = cause;
    precision->tolerance = tolerance;
}

/* In a few scans, unrelated ions that keep to the mass rule pass for one ion with a wide scatter. On a grid,
 * an ion seems to have none. */
static void hold_against_scans(const pk_scan_window *window, double mz, double *work, pk_precision *precision)
{
    double ppm = 1e6 * pk_tolerance_at(precision->tolerance, mz) / mz,
           sigma = pk_isotope_scatter(window, work);
    double usual = USUAL_ISOTOPE_SIGMAS * pk_max(sigma, LEAST_SIGMA_PPM);
    if (sigma > 0 &&
        ppm > pk_max(pk_min(MOST_ISOTOPE_SIGMAS * pk_max(sigma, LEAST_SIGMA_PPM), ABSOLUTE_FROM_PPM), usual))
        overrule(precision, PK_OVERRULED_BY_ISOTOPES, (pk_tolerance){usual, PK_PPM});
    pk_tolerance least = pk_mz_grid_step(window, work);
    if (sigma > 0 && !precision->overruling && !(least.value > 0))
        precision->strong_share =
            pk_min(SIGMAS * pk_max(sigma, LEAST_SIGMA_PPM) / ppm, PK_USUAL_STRONG_SHARE);
    least.value *= GRID_STEPS;
    if (pk_tolerance_at(least, mz) > pk_tolerance_at(precision->tolerance, mz))
        overrule(precision, PK_OVERRULED_BY_GRID, least);
}

bool pk_estimate_precision(const pk_scan_window *window, pk_arena *arena, pk_precision *precision)
{
    double *work = PK_TAKE(arena, double, 4 * (size_t)MOST_SAMPLES);
    if (!work)
        return false;
    samples found = {work + MOST_SAMPLES, work + 2 * (size_t)MOST_SAMPLES, work + 3 * (size_t)MOST_SAMPLES,
                     .count = 0};
    pk_error_distribution errors = sample_window(window, false, &found, work);
    *precision = (pk_precision){.sparse_ppm = SELDOM * WIDEST_PPM * (found.points + 1) / (found.count + 1)};
    double sigma = is_significant(errors) ? sigma_of_weak(&found, errors.sigma, work) : 0;
    double mz = sigma > 0 ? pk_median(found.mz, found.count) : 0;
    /* Side lobes and bands of electronic noise lie in clumps, which pass for a broad error distribution. */
    if (sigma == 0 || errors.sigma > WIDEST_WEAK * LEAST_SIGMA_PPM) {
        pk_error_distribution strong = sample_window(window, true, &found, work);
        if (is_significant(strong) && (sigma == 0 || errors.sigma > WIDEST_WEAK * strong.sigma)) {
            sigma = WEAK_SCATTER * strong.sigma;
            mz = pk_median(found.mz, found.count);
        }
    }
    if (sigma == 0)
        return true;
    pk_tolerance tolerance = {pk_clamp(SIGMAS * sigma, SIGMAS * LEAST_SIGMA_PPM, WIDEST_PPM), PK_PPM};
    if (tolerance.value > ABSOLUTE_FROM_PPM)
        tolerance = (pk_tolerance){pk_tolerance_at(tolerance, mz), PK_DALTON};
    precision->tolerance = tolerance;
    hold_against_scans(window, mz, work, precision);
    return true;
}

double pk_detection_limit(const pk_lc_scan *scan)
{
    double values[LIMIT_SAMPLES];
    size_t count = scan->count < LIMIT_SAMPLES ? scan->count : LIMIT_SAMPLES;
    for (size_t i = 0; i < count; i++)
        values[i] = scan->points[i * scan->count / count].intensity;
    return count ? pk_select(values, count, count / 10) : 0;
}
