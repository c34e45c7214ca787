#include "signal/shape/centroid_width.h"

#include "chem/mass.h"
#include "numeric/order.h"

#include <math.h>

enum { SAMPLES = 96, HIGHEST_CHARGE = 4 };
/* The lower third of the spacings' errors reaches 0.4 sigma, and a peak may be off by a fifth of its width.
 */
static const double WIDTHS_PER_ERROR = 16;
/* Rounding leaves most spacings exact, and a few a whole unit of the last decimal off. */
static const double WIDTHS_PER_DECIMAL = 10;
/* As shares of m/z. Peaks closer than the instrument's width merged into one centroid that is in neither
 * place, so unless close centroids show better, a usual resolving power is assumed, however exact the
 * spacings are. */
static const double USUAL = 2.5e-5, NARROWEST = 5e-6;
/* An ion trap's; a coarser instrument has no isotope peaks to list. */
static const double WIDEST = 0.5;
/* Only ion traps are this wide, and their width is the same all along m/z. */
static const double TRAP_WIDTH = 0.15;
/* Of m/z in the width of the others. A time-of-flight instrument has 1 and an ion cyclotron 2. */
static const double ORBITRAP_EXPONENT = 1.5;

/* How far the likeliest next isotope peak is from its place; infinite if there is none. */
static double spacing_error(pk_points points, size_t peak)
{
    double least = INFINITY;
    for (int charge = 1; charge <= HIGHEST_CHARGE; charge++) {
        double expected = points.mz[peak] + PK_CARBON_13_SHIFT / charge;
        size_t after = pk_lower_bound(points.mz, points.count, expected);
        for (size_t i = after - 1; i <= after && i < points.count; i++)
            if (i != peak && points.intensity[i] > 0.1 * points.intensity[peak])
                least = pk_min(least, fabs(points.mz[i] - expected));
    }
    return least;
}

/* 0.1 or 0.01 if m/z was written with one or two decimals, else 0. Finer rounding does no harm. */
static double last_decimal(pk_points points)
{
    enum { FEWEST = 4, ENOUGH = 16 };
    static const double SINGLE_PRECISION = 1e-7;
    bool tenths = true;
    for (size_t i = 0; i < points.count && i < ENOUGH; i++) {
        double mz = points.mz[i];
        if (fabs(remainder(mz, 0.01)) > SINGLE_PRECISION * mz)
            return 0;
        tenths &= fabs(remainder(mz, 0.1)) <= SINGLE_PRECISION * mz;
    }
    return points.count < FEWEST ? 0 : tenths ? 0.1 : 0.01;
}

pk_shape_trend pk_estimate_centroid_width(pk_points centroids)
{
    pk_points points = pk_points_of_ions(centroids);
    double errors[SAMPLES], gaps[SAMPLES], centre = points.count ? points.mz[points.count / 2] : 1;
    size_t error_count = 0, chunks = points.count / 4 < SAMPLES ? (points.count + 3) / 4 : SAMPLES;
    for (size_t chunk = 0; chunk < chunks; chunk++) {
        size_t first = chunk * points.count / chunks, end = (chunk + 1) * points.count / chunks,
               highest = first;
        gaps[chunk] = INFINITY;
        for (size_t i = first; i < end; i++) {
            highest = points.intensity[i] > points.intensity[highest] ? i : highest;
            if (i && points.mz[i] > points.mz[i - 1])
                gaps[chunk] = pk_min(gaps[chunk], points.mz[i] - points.mz[i - 1]);
        }
        errors[error_count] = spacing_error(points, highest);
        error_count += errors[error_count] < WIDEST / 2;
    }
    double width = error_count ? WIDTHS_PER_ERROR * pk_select(errors, error_count, error_count / 3) : WIDEST;
    width = pk_max(pk_max(width, USUAL * centre), WIDTHS_PER_DECIMAL * last_decimal(points));
    if (chunks)
        width = pk_min(width, 0.8 * pk_select(gaps, chunks, chunks / 4));
    width = pk_max(pk_min(width, WIDEST), NARROWEST * centre);
    return pk_trend_from_power(PK_SHAPE_CENTROIDS, centre, width, width < TRAP_WIDTH ? ORBITRAP_EXPONENT : 0);
}
