#include "signal/frame.h"

#include "chem/mass.h"
#include "numeric/order.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Mobility is measured before a time-of-flight analyser, whose peaks are 20 to 50 ppm wide at half height. A
 * centroid of one scan is often a single ion, and so lies anywhere in that width. */
static const double SAME_ION = 30e-6;
/* A slice reaches this far to either side: about the width of a peak at a resolving power of 50, and some
 * scans. */
static const double SLICE_SHARE = 0.02, SLICE_SCANS = 3;

pk_status pk_keep_frame(const pk_spectrum *spectrum, pk_arena *arena, pk_frame *frame, pk_error *error)
{
    size_t count = spectrum->count;
    *frame = (pk_frame){
        spectrum->point_mobility, pk_arena_enlarge(arena, spectrum->mz, count, count, sizeof(double)),
        pk_arena_enlarge(arena, spectrum->intensity, count, count, sizeof(double)),
        pk_arena_enlarge(arena, spectrum->mobilities, count, count, sizeof(double)), .count = count};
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

/* From the densest place down, each point takes its free neighbours. Linking neighbour to neighbour instead
 * would join whole stretches of a crowded frame. Those of a group get its weighted mean m/z. */
static pk_status group_centroids(double *mz, const double *intensity, size_t count, pk_arena *arena,
                                 pk_error *error)
{
    ranked *order = PK_TAKE(arena, ranked, count);
    bool *taken = PK_TAKE_ZEROED(arena, bool, count);
    if (!order || !taken)
        return PK_FAIL_MEMORY(error);
    double nearby = 0;
    for (size_t i = 0, first = 0, end = 0; i < count; i++) {
        double reach = fabs(mz[i]) * SAME_ION / 2;
        for (; end < count && mz[end] - mz[i] <= reach; end++)
            nearby += intensity[end];
        for (; mz[i] - mz[first] > reach; first++)
            nearby -= intensity[first];
        order[i] = (ranked){nearby, i};
    }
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

static double slice_reach(const pk_frame *frame, double mobility)
{
    return pk_max(SLICE_SHARE * fabs(mobility), SLICE_SCANS * frame->scan_step);
}

static int compare_reals(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

pk_status pk_plan_slices(pk_frame *frame, pk_arena *arena, const pk_range **cores, size_t *count,
                         pk_error *error)
{
    double *scans = pk_arena_enlarge(arena, frame->mobilities, frame->count, frame->count, sizeof(double)),
           *steps = PK_TAKE(arena, double, frame->count);
    pk_range *planned = PK_TAKE(arena, pk_range, frame->count);
    if (!scans || !steps || !planned)
        return PK_FAIL_MEMORY(error);
    qsort(scans, frame->count, sizeof *scans, compare_reals);
    size_t gaps = 0;
    for (size_t i = 1; i < frame->count; i++)
        if (scans[i] > scans[i - 1])
            steps[gaps++] = scans[i] - scans[i - 1];
    *cores = planned;
    *count = 0;
    if (!gaps)
        return PK_OK;
    qsort(steps, gaps, sizeof *steps, compare_reals);
    frame->scan_step = steps[(gaps - 1) / 2];
    /* So narrow a frame holds the fragments of one precursor. */
    if (!(scans[frame->count - 1] - scans[0] > 3 * slice_reach(frame, scans[0])))
        return PK_OK;
    for (size_t i = 0; i < frame->count; i++) {
        double end = *count ? planned[*count - 1].high : -INFINITY;
        if (scans[i] < end)
            continue;
        double start = pk_max(end, scans[i] - slice_reach(frame, scans[i]) / 2);
        planned[(*count)++] = (pk_range){start, start + slice_reach(frame, start)};
    }
    return PK_OK;
}

static double tallest_of(const pk_spectrum *spectrum)
{
    double tallest = 0;
    for (size_t i = 0; i < spectrum->count; i++)
        tallest = pk_max(tallest, spectrum->intensity[i]);
    return tallest;
}

/* A point that no other scan confirms is a stray count. Left in, such points outnumber the peaks, and put the
 * detection limit so low that the counting noise of a weak ion passes for a misfit. */
static void drop_stray_points(const pk_frame *frame, pk_spectrum *sum)
{
    size_t kept = 0;
    for (size_t i = 0, at = 0; i < sum->count; i++) {
        bool is_stray = false;
        for (; at < frame->count && frame->mz[at] <= sum->mz[i]; at++)
            is_stray |= frame->mz[at] == sum->mz[i] && frame->intensity[at] == sum->intensity[i];
        sum->mz[kept] = sum->mz[i];
        sum->intensity[kept] = sum->intensity[i];
        kept += !is_stray;
    }
    sum->count = kept;
}

pk_status pk_sum_slice(pk_frame *frame, pk_range core, pk_spectrum *spectrum, pk_arena *arena,
                       pk_error *error)
{
    frame->is_sliced = true;
    frame->core = core;
    PK_TRY(pk_spectrum_resize(spectrum, frame->count, error));
    double margin = (core.high - core.low) / 2;
    spectrum->count = 0;
    for (size_t i = 0; i < frame->count; i++) {
        if (frame->mobilities[i] >= core.low - margin && frame->mobilities[i] <= core.high + margin) {
            spectrum->mz[spectrum->count] = frame->mz[i];
            spectrum->intensity[spectrum->count++] = frame->intensity[i];
        }
    }
    pk_arena_mark mark = pk_arena_save(arena);
    double tallest_point = tallest_of(spectrum);
    pk_status status = pk_sum_frame(spectrum, arena, error);
    pk_arena_restore(arena, mark);
    /* Only where the sum shows that an ion does spread over several scans. */
    if (status == PK_OK && spectrum->representation == PK_CENTROID &&
        tallest_of(spectrum) > SLICE_SCANS * tallest_point)
        drop_stray_points(frame, spectrum);
    return status;
}

/* The points of a frame at one m/z. */
typedef struct stretch {
    size_t first, end;
} stretch;

static stretch points_at(const pk_frame *frame, double mz, double reach)
{
    return (stretch){pk_lower_bound(frame->mz, frame->count, mz - reach),
                     pk_lower_bound(frame->mz, frame->count, mz + reach)};
}

/* The mean shift (Fukunaga and Hostetler 1975) from the middle of the slice, so that two slices which see one
 * peak agree on its apex. NAN if no point is near. */
static double climb_to_apex(const pk_frame *frame, const stretch *peaks, int count)
{
    enum { MOST_STEPS = 200 };
    const double settled = 1e-4;
    double apex = frame->core.low / 2 + frame->core.high / 2;
    for (int step = 0; step < MOST_STEPS; step++) {
        double reach = slice_reach(frame, apex), weight = 0, moment = 0;
        for (const stretch *peak = peaks; peak < peaks + count; peak++)
            for (size_t i = peak->first; i < peak->end; i++) {
                double distance = (frame->mobilities[i] - apex) / reach,
                       share = fabs(distance) < 1 ? pk_max(frame->intensity[i], 0) * (1 - distance * distance)
                                                  : 0;
                weight += share;
                moment += share ? share * distance : 0;
            }
        if (!(weight > 0))
            return NAN;
        apex += moment / weight * reach;
        if (fabs(moment / weight) < settled)
            break;
    }
    return apex;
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
    /* The monoisotopic peak of a heavy ion has too few counts for an apex. Most are in the first peak and one
     * more for each kDa. */
    int count = charge ? ISOTOPES : 1, pooled = (int)pk_min(1.5 + fabs(mz * charge) / 1000, count);
    for (int widening = 0; widening < WIDENINGS; widening++) {
        double reach = ldexp(fabs(mz) * SAME_ION, 2 * widening);
        stretch peaks[ISOTOPES] = {{0}};
        for (int i = 0; i < count; i++)
            peaks[i] = points_at(frame, i ? mz + i * PK_CARBON_13_SHIFT / abs(charge) : mz, reach);
        for (int i = 0; i < count; i++) {
            size_t first = peaks[i].first;
            double found = frame->is_sliced ? climb_to_apex(frame, peaks + i, i ? 1 : pooled)
                                            : weighted_median(frame->mobilities + first,
                                                              frame->intensity + first, peaks[i].end - first);
            if (!isnan(found))
                return found;
        }
    }
    return frame->mobilities[pk_lower_bound(frame->mz, frame->count - 1, mz)];
}

bool pk_frame_owns(const pk_frame *frame, double mz, int charge)
{
    double apex = frame->is_sliced ? pk_frame_mobility_at(frame, mz, charge) : 0;
    return !frame->is_sliced || (apex >= frame->core.low && apex < frame->core.high);
}

double pk_median_mobility(const pk_spectrum *spectrum)
{
    double median = weighted_median(spectrum->mobilities, spectrum->intensity, spectrum->count);
    return isnan(median) ? spectrum->mobilities[0] : median;
}
