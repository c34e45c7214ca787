#include "signal/frame.h"

#include "chem/mass.h"
#include "numeric/order.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Mobility is measured before a time-of-flight analyser, whose peaks are 20 to 50 ppm wide at half height.
 * The centroids of one ion scatter by less from scan to scan, and two ions that are closer are not resolved.
 */
static const double SAME_ION = 20e-6;

bool pk_spans_mobility(const pk_spectrum *spectrum)
{
    for (size_t i = 1; spectrum->point_mobility && i < spectrum->count; i++)
        if (spectrum->mobilities[i] != spectrum->mobilities[0])
            return true;
    return false;
}

pk_status pk_keep_frame(const pk_spectrum *spectrum, pk_arena *arena, pk_frame *frame, pk_error *error)
{
    size_t count = spectrum->count;
    *frame = (pk_frame){spectrum->point_mobility,
                        pk_arena_enlarge(arena, spectrum->mz, count, count, sizeof(double)),
                        pk_arena_enlarge(arena, spectrum->intensity, count, count, sizeof(double)),
                        pk_arena_enlarge(arena, spectrum->mobilities, count, count, sizeof(double)), count};
    return frame->mz && frame->intensity && frame->mobilities ? PK_OK : PK_FAIL_MEMORY(error);
}

static size_t sum_equal_mz(double *mz, double *intensity, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (kept && mz[i] == mz[kept - 1]) {
            intensity[kept - 1] += intensity[i];
        } else {
            mz[kept] = mz[i];
            intensity[kept++] = intensity[i];
        }
    }
    return kept;
}

typedef struct ranked {
    double intensity;
    size_t place;
} ranked;

static int tallest_first(const void *left, const void *right)
{
    const ranked *a = left, *b = right;
    return a->intensity != b->intensity ? (a->intensity < b->intensity) - (a->intensity > b->intensity)
                                        : (a->place > b->place) - (a->place < b->place);
}

/* From the tallest down, each point takes its free neighbours. Linking neighbour to neighbour instead would
 * join whole stretches of a crowded frame. Those of a group get its weighted mean m/z. */
static pk_status group_centroids(double *mz, const double *intensity, size_t count, pk_arena *arena,
                                 pk_error *error)
{
    ranked *order = PK_TAKE(arena, ranked, count);
    bool *taken = PK_TAKE_ZEROED(arena, bool, count);
    if (!order || !taken)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        order[i] = (ranked){intensity[i], i};
    qsort(order, count, sizeof *order, tallest_first);
    for (size_t rank = 0; rank < count; rank++) {
        size_t first = order[rank].place, end = first + 1;
        if (taken[first])
            continue;
        double centre = mz[first], reach = fabs(centre) * SAME_ION, weight = 0, moment = 0;
        while (first && !taken[first - 1] && centre - mz[first - 1] <= reach)
            first--;
        while (end < count && !taken[end] && mz[end] - centre <= reach)
            end++;
        for (size_t i = first; i < end; i++) {
            weight += pk_max(intensity[i], 0);
            moment += pk_max(intensity[i], 0) * (mz[i] - centre);
        }
        double mean =
            pk_clamp(centre + (weight > 0 && isfinite(weight) ? moment / weight : 0), mz[first], mz[end - 1]);
        for (size_t i = first; i < end; i++) {
            mz[i] = mean;
            taken[i] = true;
        }
    }
    return PK_OK;
}

pk_status pk_sum_frame(pk_spectrum *spectrum, pk_arena *arena, pk_error *error)
{
    size_t count = sum_equal_mz(spectrum->mz, spectrum->intensity, spectrum->count);
    if (spectrum->representation == PK_CENTROID) {
        PK_TRY(group_centroids(spectrum->mz, spectrum->intensity, count, arena, error));
        count = sum_equal_mz(spectrum->mz, spectrum->intensity, count);
    }
    spectrum->has_charges = false;
    return pk_spectrum_resize(spectrum, count, error);
}

/* By bisection between values that occur, which needs no memory. NAN if no point has an intensity. */
static double weighted_median(const double *values, const double *weights, size_t count)
{
    double low = INFINITY, high = -INFINITY, total = 0;
    for (size_t i = 0; i < count; i++) {
        low = weights[i] > 0 ? pk_min(low, values[i]) : low;
        high = weights[i] > 0 ? pk_max(high, values[i]) : high;
        total += pk_max(weights[i], 0);
    }
    while (low < high) {
        double middle = low / 2 + high / 2, below = 0, last_below = low, first_above = high;
        middle = middle >= low && middle < high ? middle : low;
        for (size_t i = 0; i < count; i++) {
            if (weights[i] > 0 && values[i] <= middle) {
                below += weights[i];
                last_below = pk_max(last_below, values[i]);
            } else if (weights[i] > 0) {
                first_above = pk_min(first_above, values[i]);
            }
        }
        if (below >= total / 2)
            high = last_below;
        else
            low = first_above;
    }
    return total > 0 ? low : NAN;
}

/* A profile may have no point that close, and a heavy ion no monoisotopic peak; then the search widens. */
double pk_frame_mobility_at(const pk_frame *frame, double mz, int charge)
{
    enum { ISOTOPES = 8, WIDENINGS = 4 };
    for (int widening = 0; widening < WIDENINGS; widening++) {
        double reach = ldexp(fabs(mz) * SAME_ION, 2 * widening);
        for (int isotope = 0; isotope < (charge ? ISOTOPES : 1); isotope++) {
            double centre = isotope ? mz + isotope * PK_CARBON_13_SHIFT / abs(charge) : mz;
            size_t first = pk_lower_bound(frame->mz, frame->count, centre - reach),
                   end = pk_lower_bound(frame->mz, frame->count, centre + reach);
            double median = weighted_median(frame->mobilities + first, frame->intensity + first, end - first);
            if (!isnan(median))
                return median;
        }
    }
    return frame->mobilities[pk_lower_bound(frame->mz, frame->count - 1, mz)];
}

double pk_median_mobility(const pk_spectrum *spectrum)
{
    double median = weighted_median(spectrum->mobilities, spectrum->intensity, spectrum->count);
    return isnan(median) ? spectrum->mobilities[0] : median;
}
