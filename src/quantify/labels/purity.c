#include "quantify/labels/purity.h"

#include "chem/mass.h"
#include "numeric/order.h"

/* In m/z. An ion trap's centroids are never this close, and in any other full spectrum some are. */
static const double CLOSE = 0.1;
/* In m/z, on each side of the target, where the file gives no window. */
static const double USUAL_HALF_WIDTH = 1;
/* How far an isotope peak may be from its place: a share of the m/z beside the rounding of a precursor to two
 * decimals, or an ion trap's error. */
static const double FINE_ERROR = 15e-6, ROUNDING = 0.005, COARSE_ERROR = 0.25;
enum { HIGHEST_CHARGE = 6, MOST_ISOTOPES = 12 };

bool pk_is_finely_resolved(const pk_spectrum *centroids)
{
    for (size_t i = 1; i < centroids->count; i++)
        if (centroids->mz[i] - centroids->mz[i - 1] < CLOSE && centroids->intensity[i] > 0 &&
            centroids->intensity[i - 1] > 0)
            return true;
    return false;
}

static double sum_within(const pk_spectrum *scan, double low, double high)
{
    double sum = 0;
    for (size_t i = pk_lower_bound(scan->mz, scan->count, low); i < scan->count && scan->mz[i] <= high; i++)
        sum += pk_max(scan->intensity[i], 0);
    return sum;
}

static double sum_isotopes(const pk_spectrum *scan, pk_range window, double mz, int charge, double tolerance)
{
    double step = PK_CARBON_13_SHIFT / charge, sum = 0;
    tolerance = pk_min(tolerance, step / 2);
    for (int direction = -1; direction <= 1; direction += 2)
        for (int k = direction < 0; k < MOST_ISOTOPES; k++) {
            double at = mz + direction * k * step;
            /* The monoisotopic peak of a large ion may be too weak to be seen. */
            if (k && sum_within(scan, at - tolerance, at + tolerance) == 0)
                break;
            sum += sum_within(scan, pk_max(at - tolerance, window.low), pk_min(at + tolerance, window.high));
        }
    return sum;
}

pk_isolated pk_measure_isolation(const pk_spectrum *centroids, bool is_fine, const pk_precursor *ion)
{
    double target = ion->isolation_target > 0 ? ion->isolation_target : ion->mz;
    pk_range window = {target - ion->isolation_below, target + ion->isolation_above};
    if (window.low >= window.high)
        window = (pk_range){target - USUAL_HALF_WIDTH, target + USUAL_HALF_WIDTH};
    double tolerance = is_fine ? ROUNDING + FINE_ERROR * ion->mz : COARSE_ERROR;
    pk_isolated found = {0, sum_within(centroids, window.low, window.high)};
    /* In an ion trap, the isotopes of a higher charge would cover the whole window. */
    int highest = ion->charge ? ion->charge : is_fine ? HIGHEST_CHARGE : 1;
    for (int charge = highest; charge >= (ion->charge ? highest : 1); charge--)
        found.own = pk_max(found.own, sum_isotopes(centroids, window, ion->mz, charge, tolerance));
    found.own = pk_min(found.own, found.all);
    return found;
}
