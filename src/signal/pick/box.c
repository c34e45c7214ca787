/* The loop of Lange et al. 2006: measure the highest maximum of the transform, subtract it, search again. */
#include "signal/pick/box.h"

#include "signal/pick/wavelet.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SEARCHES = 3, SWEEPS = 2, SMALLEST_CLUSTER = 3 };
/* The share of a cluster's squared signal that may go unexplained before other shapes are tried. */
static const float POOR_FIT = 2e-3F;
/* In cells: peaks this close are measured in turn until they agree; closer than the second they are one. */
static const double OVERLAP = 7;
static const double LEAST_SEPARATION = 1.7;
/* What subtracting a peak leaves behind for want of the right shape, as a share of it. */
static const double SHAPE_ERROR = 0.03;
/* A peak is tried as two if it is wider than usual by this share, and by so many standard deviations. */
static const double LEAST_EXCESS = 0.05, EXCESS_SIGMAS = 3;
/* Where time is spent on optimising anyway, this share of that suffices for a try. */
static const double THOROUGH = 0.6;
/* A peak stands on a wider one if this share of its height is still there two widths away. */
static const float PEDESTAL = 0.4F;
/* What the two wavelets must answer on a flank, in shares of the least height. */
static const double RIPPLE_RESPONSE = 1.8, WIDE_RIPPLE_RESPONSE = 0.8;

/* Whether the residual at a cell stands out from the noise, and from what the peaks nearby may have left. */
static bool stands_out(const pk_box *box, size_t index, size_t cell)
{
    const float *y = box->residual + cell;
    float height = pk_matched_height(y), response = pk_marr(y);
    float evidence = (float)pk_min(height, response / PK_LEAST_RESPONSE) / box->least_snr;
    if (evidence <= box->noise)
        return false;
    bool on_pedestal = y[-6] + y[-5] + y[-4] + y[4] + y[5] + y[6] > 6 * PEDESTAL * height;
    if (box->count == 1 && !box->peaks[0].fit.curve && !on_pedestal)
        return true;
    float model =
        (float)pk_max(pk_box_model(box, index, (double)cell - 1), pk_box_model(box, index, (double)cell + 1));
    /* On the flank of a wider peak every ripple is high enough. There the transform must be sure. */
    if (on_pedestal || model > box->noise)
        evidence = (float)pk_min(evidence,
                                 pk_max(response / RIPPLE_RESPONSE, pk_wide_marr(y) / WIDE_RIPPLE_RESPONSE) /
                                     box->least_snr);
    float left_behind = (float)pk_max(SHAPE_ERROR, box->sampling_error) * model;
    return evidence * evidence > box->noise * box->noise + box->counting * model + left_behind * left_behind;
}

static int by_falling_response(const void *a, const void *b, void *context)
{
    const pk_box_peak *peaks = context;
    size_t i = *(const size_t *)a, j = *(const size_t *)b;
    if (peaks[i].response != peaks[j].response)
        return peaks[i].response < peaks[j].response ? 1 : -1;
    return i < j ? -1 : 1;
}

static void drop_noise(pk_box *box)
{
    size_t kept = 0;
    for (size_t i = 0; i < box->count; i++)
        if (!box->peaks[i].is_noise)
            box->peaks[kept++] = box->peaks[i];
    box->count = kept;
}

static void measure_new_peaks(pk_box *box)
{
    size_t count = 0;
    for (size_t i = 0; i < box->count; i++)
        if (!box->peaks[i].fit.curve)
            box->order[count++] = i;
    if (count > 1)
        qsort_r(box->order, count, sizeof *box->order, by_falling_response, box->peaks);
    for (size_t i = 0; i < count; i++) {
        size_t index = box->order[i];
        pk_box_peak *peak = &box->peaks[index];
        peak->is_noise =
            !stands_out(box, index, (size_t)(peak->fit.position + 0.5)) || !pk_box_measure(box, index);
    }
    drop_noise(box);
}

/* Of two peaks that have run into each other, the lower goes back into the signal and the other takes it. */
static void merge_twins(pk_box *box)
{
    for (size_t i = 1; i < box->count; i++) {
        if (pk_box_gap_before(box, i) >= LEAST_SEPARATION)
            continue;
        size_t lower = box->peaks[i].fit.height < box->peaks[i - 1].fit.height ? i : i - 1;
        pk_curve_add(&box->peaks[lower].fit, 1, box->residual);
        memmove(box->peaks + lower, box->peaks + lower + 1, (--box->count - lower) * sizeof *box->peaks);
        box->peaks[i - 1].is_noise = !pk_box_measure(box, i - 1);
        if (box->peaks[i - 1].is_noise)
            drop_noise(box);
        i = i > 1 ? i - 2 : 0;
    }
}

/* The first of two overlapping peaks was measured with the other still under it. */
static void settle_overlaps(pk_box *box)
{
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (size_t i = 0; i < box->count; i++)
            if (pk_min(pk_box_gap_before(box, i), pk_box_gap_before(box, i + 1)) < OVERLAP)
                box->peaks[i].is_noise = !pk_box_measure(box, i);
        drop_noise(box);
        merge_twins(box);
    }
}

static float squared_residual(const pk_box *box)
{
    float sum = 0;
    for (size_t cell = box->cells.first; cell < box->cells.end; cell++)
        sum += box->residual[cell] * box->residual[cell];
    return sum;
}

static void measure_all_with(pk_box *box, const pk_curve *curve)
{
    box->curves[0] = curve;
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (size_t i = 0; i < box->count; i++)
            box->peaks[i].is_noise = !pk_box_measure(box, i);
        drop_noise(box);
    }
}

/* In a cluster, one peak with long tails would take its neighbours' feet. So all try each shape together. */
static void choose_common_shape(pk_box *box)
{
    float least = squared_residual(box), signal = 0, cells = (float)(box->cells.end - box->cells.first),
          area = 0;
    for (size_t i = 0; i < box->count; i++) {
        signal += 2 * box->peaks[i].fit.height * box->peaks[i].fit.height;
        area += 3 * box->peaks[i].fit.height;
    }
    if (least <= POOR_FIT * signal + 2 * (cells * box->noise * box->noise + box->counting * area))
        return;
    const pk_curve *best = box->curves[0];
    for (size_t choice = 1; choice < PK_CURVE_CHOICES; choice++) {
        measure_all_with(box, box->curves[choice]);
        float squares = squared_residual(box);
        best = squares < least / 2 ? box->curves[choice] : best;
        least = best == box->curves[choice] ? 2 * squares : least;
    }
    measure_all_with(box, best);
    merge_twins(box);
}

/* Adds the maxima of the residual's transform, unmeasured. */
static bool find_hidden_peaks(pk_box *box)
{
    size_t before = box->count, next = 0;
    float least = box->least_snr * box->noise / 2;
    for (size_t cell = box->cells.first; cell < box->cells.end && box->count < box->capacity; cell++) {
        const float *y = box->residual + cell;
        if (y[0] <= least)
            continue;
        float response = pk_marr(y);
        if (response <= pk_marr(y - 1) || response < pk_marr(y + 1))
            continue;
        while (next < box->count && box->peaks[next].fit.position < (double)cell)
            next++;
        if ((next && (double)cell - box->peaks[next - 1].fit.position < LEAST_SEPARATION) ||
            (next < box->count && box->peaks[next].fit.position - (double)cell < LEAST_SEPARATION) ||
            !stands_out(box, next, cell))
            continue;
        memmove(box->peaks + next + 1, box->peaks + next, (box->count++ - next) * sizeof *box->peaks);
        box->peaks[next] = (pk_box_peak){.fit.position = (double)cell, .response = response};
    }
    return box->count > before;
}

/* Peaks less than a width apart leave one maximum in the transform, and show only in its width. */
static void split_wide_peaks(pk_box *box, double strictness)
{
    for (size_t i = 0; i < box->count && box->count < box->capacity; i++) {
        float height = box->peaks[i].fit.height, excess = box->peaks[i].widening - 1;
        float variance = (box->noise * box->noise + box->counting * height) / (height * height) +
                         box->width_scatter * box->width_scatter;
        if (excess > pk_max(strictness * LEAST_EXCESS, EXCESS_SIGMAS * box->sampling_error) &&
            excess > strictness * EXCESS_SIGMAS * sqrtf(variance))
            i += pk_box_split(box, i);
    }
}

void pk_box_pick(pk_box *box, bool optimize)
{
    int searches = 0;
    do {
        measure_new_peaks(box);
        if (box->count > 1)
            settle_overlaps(box);
        if (box->count >= SMALLEST_CLUSTER && !searches)
            choose_common_shape(box);
    } while (box->count && searches++ < MOST_SEARCHES && find_hidden_peaks(box));
    split_wide_peaks(box, optimize ? THOROUGH : 1);
    if (!optimize)
        return;
    pk_box_optimize(box);
    /* The closer fit shows more: what a peak has swallowed by widening, and what is left between the peaks.
     */
    size_t count = box->count;
    if (box->whitening == 0) /* a whitened fit sees too little of the widths */
        split_wide_peaks(box, THOROUGH);
    if (box->count && find_hidden_peaks(box))
        measure_new_peaks(box);
    if (box->count != count)
        pk_box_optimize(box);
}
