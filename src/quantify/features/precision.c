#include "quantify/features/precision.h"

#include "core/range.h"
#include "numeric/order.h"
#include "quantify/scatter.h"

#include <math.h>

enum { MOST_SAMPLES = 6000, FEWEST_SAMPLES = 20, LIMIT_SAMPLES = 64 };

/* No instrument is worse than the first; the second allows for m/z stored in single precision. */
static const double WIDEST_PPM = 500, LEAST_SIGMA_PPM = 1;
/* Only quadrupoles and traps are worse than this, and their error is the same at every m/z. */
static const double ABSOLUTE_FROM_PPM = 60;
/* In sigmas of the difference between two points, which is 1.4 times the error of one. */
static const double SIGMAS = 4;

typedef struct samples {
    double *ppm, *intensity, *mz;
    size_t count;
} samples;

/* The distance to the nearest point, in ppm. `cursor` only moves up. */
static double nearest_ppm(const pk_lc_scan *scan, const pk_scan_point *point, size_t *cursor)
{
    while (*cursor + 1 < scan->count && scan->points[*cursor + 1].mz < point->mz)
        ++*cursor;
    double best = INFINITY;
    for (size_t i = *cursor; i < *cursor + 2 && i < scan->count; i++)
        if (scan->points[i].charge == point->charge && fabs(scan->points[i].mz - point->mz) < fabs(best))
            best = scan->points[i].mz - point->mz;
    return 1e6 * best / point->mz;
}

/* Takes the points that have a neighbour in the scans on both sides: chance seldom gives that. */
static void sample_scan(const pk_lc_scan *scan, size_t stride, samples *found)
{
    size_t before = 0, after = 0;
    for (size_t i = 0; i < scan->count && found->count < MOST_SAMPLES; i += stride) {
        const pk_scan_point *point = &scan->points[i];
        double ppm = nearest_ppm(scan + 1, point, &after);
        if (fabs(ppm) > WIDEST_PPM || fabs(nearest_ppm(scan - 1, point, &before)) > WIDEST_PPM)
            continue;
        found->ppm[found->count] = ppm;
        found->intensity[found->count] = point->intensity;
        found->mz[found->count++] = point->mz;
    }
}

bool pk_estimate_tolerance(const pk_scan_window *window, pk_arena *arena, pk_tolerance *tolerance)
{
    double *work = PK_TAKE(arena, double, 4 * (size_t)MOST_SAMPLES);
    if (!work)
        return false;
    samples found = {work + MOST_SAMPLES, work + 2 * (size_t)MOST_SAMPLES, work + 3 * (size_t)MOST_SAMPLES,
                     0};
    size_t points = 0;
    for (size_t i = 0; i < window->count; i++)
        points += window->scans[i].count;
    /* Up to 64 scans all along the window, thinned if they are rich. */
    size_t step = 1 + window->count / 64, stride = 1 + points / step / MOST_SAMPLES / 2;
    for (size_t i = 1; i + 1 < window->count; i += step)
        sample_scan(&window->scans[i], stride, &found);
    *tolerance = (pk_tolerance){0};
    if (found.count < FEWEST_SAMPLES)
        return true;

    for (size_t i = 0; i < found.count; i++)
        work[i] = found.ppm[i];
    pk_scatter all = pk_find_scatter(work, found.count, WIDEST_PPM, LEAST_SIGMA_PPM / 4);
    /* The heap of all points is that of the strong ones, and the weak ones lie up to ten times as wide. */
    double reach = pk_min(10 * SIGMAS * all.sigma, WIDEST_PPM);
    size_t near = 0, weak = 0;
    for (size_t i = 0; i < found.count; i++)
        if (fabs(found.ppm[i]) < reach)
            work[near++] = found.intensity[i];
    if (near < FEWEST_SAMPLES || all.evidence < FEWEST_SAMPLES)
        return true;
    double weak_below = pk_quantile(work, near, pk_clamp(2.0 * FEWEST_SAMPLES / near, 0.25, 1));
    for (size_t i = 0; i < found.count; i++)
        if (fabs(found.ppm[i]) < reach && found.intensity[i] <= weak_below)
            work[weak++] = found.ppm[i];
    double sigma = pk_max(pk_find_scatter(work, weak, reach, LEAST_SIGMA_PPM).sigma, all.sigma);
    *tolerance = (pk_tolerance){pk_min(SIGMAS * sigma, WIDEST_PPM), PK_PPM};
    if (tolerance->value > ABSOLUTE_FROM_PPM)
        *tolerance = (pk_tolerance){pk_tolerance_at(*tolerance, pk_median(found.mz, found.count)), PK_DALTON};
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
