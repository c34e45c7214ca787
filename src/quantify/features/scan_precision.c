#include "quantify/features/scan_precision.h"

#include "numeric/order.h"
#include "quantify/error_distribution.h"

#include <math.h>

enum {
    SAMPLED_SCANS = 16,
    POINTS_PER_SCAN = 400,
    COMMON_CHARGES = 3,
    FEWEST_SPACINGS = 20,
    FEWEST_STEPS = 6
};

/* Between the first isotopes of organic molecules, in Da: carbon-13 with a little nitrogen-15. */
static const double ISOTOPE_SPACING = 1.0029;
/* Unrelated ions keep to the mass rule within some 50 ppm, and so lie evenly within this reach. */
static const double SPACING_REACH_PPM = 40, LEAST_SIGMA_PPM = 0.25;
/* No grid of an instrument that resolves isotopes is coarser. */
static const double WIDEST_STEP_PPM = 120;
/* On a grid that matters, at least this share of the points that recur do so exactly, and this share move. */
static const double LEAST_EXACT = 0.25, LEAST_MOVED = 0.01;

/* The scan is not empty. */
static const pk_scan_point *nearest_point(const pk_lc_scan *scan, double mz)
{
    const pk_scan_point *below = scan->points;
    for (size_t count = scan->count; count > 1; count -= count / 2)
        below += below[count / 2].mz <= mz ? count / 2 : 0;
    return below + (below + 1 < scan->points + scan->count && below[1].mz - mz < mz - below->mz);
}

/* The intensity that about a fifth of the points reach. */
static double strong_level(const pk_lc_scan *scan)
{
    double values[POINTS_PER_SCAN];
    size_t count = 0;
    for (size_t i = 0; i < scan->count; i += 1 + scan->count / POINTS_PER_SCAN)
        values[count++] = scan->points[i].intensity;
    return count ? pk_select(values, count, count * 4 / 5) : 0;
}

double pk_isotope_scatter(const pk_scan_window *window, double *work)
{
    size_t count = 0, step = 1 + window->count / SAMPLED_SCANS;
    for (size_t number = step / 2; number < window->count; number += step) {
        const pk_lc_scan *scan = &window->scans[number];
        double strong = strong_level(scan);
        for (const pk_scan_point *point = scan->points; point < scan->points + scan->count; point++) {
            for (int charge = 1; point->intensity >= strong && !point->charge && charge <= COMMON_CHARGES;
                 charge++) {
                double mz = point->mz + ISOTOPE_SPACING / charge;
                const pk_scan_point *next = nearest_point(scan, mz);
                double ppm = 1e6 * (next->mz / mz - 1);
                if (fabs(ppm) < SPACING_REACH_PPM && 2 * next->intensity >= strong &&
                    count < PK_PRECISION_SAMPLES)
                    work[count++] = ppm;
            }
        }
    }
    pk_error_distribution errors =
        pk_find_error_distribution(work, count, SPACING_REACH_PPM, LEAST_SIGMA_PPM);
    bool is_clear = errors.evidence >= FEWEST_SPACINGS && 2 * errors.count >= count;
    return is_clear ? hypot(errors.sigma, errors.centre) : 0;
}

/* Lists how far the points that do not recur exactly lie from the next scan's. Returns 0 if few do recur. */
static size_t list_moves(const pk_scan_window *window, pk_tolerance unit, double *moves)
{
    size_t count = 0, exact = 0;
    for (size_t number = 0; number < window->count; number += 1 + window->count / 4 / SAMPLED_SCANS) {
        const pk_lc_scan *scan = &window->scans[number], *next = pk_window_neighbour(window, number, 1);
        for (size_t i = 0; next && next->count && i < scan->count && count < PK_PRECISION_SAMPLES;
             i += 1 + 4 * scan->count / POINTS_PER_SCAN) {
            double mz = scan->points[i].mz, move = fabs(nearest_point(next, mz)->mz - mz);
            exact += move == 0;
            if (move > 0 && 1e6 * move < WIDEST_STEP_PPM * mz)
                moves[count++] = move / pk_tolerance_at(unit, mz);
        }
    }
    return exact >= LEAST_EXACT * (exact + count) && count >= LEAST_MOVED * exact ? count : 0;
}

/* On a grid the smallest moves are all of one step. That is even in Da if m/z was rounded to some decimals,
 * and nearly so in ppm if it is that of a digitiser's bin. */
pk_tolerance pk_mz_grid_step(const pk_scan_window *window, double *work)
{
    static const struct {
        pk_tolerance unit;
        double spread;
    } GRIDS[] = {{{1, PK_DALTON}, 1.05}, {{1, PK_PPM}, 1.9}};
    for (size_t i = 0; i < sizeof GRIDS / sizeof *GRIDS; i++) {
        size_t count = list_moves(window, GRIDS[i].unit, work);
        if (count < FEWEST_STEPS)
            break;
        pk_sort(work, count);
        size_t steps = pk_lower_bound(work, count, GRIDS[i].spread * work[0]);
        if (steps >= FEWEST_STEPS && 4 * steps >= count)
            return (pk_tolerance){work[steps * 3 / 4], GRIDS[i].unit.unit};
    }
    return (pk_tolerance){0};
}
