/* The loop of Lange et al. 2006: measure the highest maximum of the transform, subtract it, search again. */
#include "signal/pick/box.h"

#include "signal/bits.h"
#include "signal/pick/wavelet.h"

#include <math.h>
#include <string.h>

enum { MOST_SEARCHES = 3, SWEEPS = 2, SMALLEST_CLUSTER = 3 };
/* The share of a cluster's squared signal that may go unexplained before other shapes are tried. */
static const float POOR_FIT = 2e-3F;
/* In cells: peaks this close are measured in turn until they agree; closer than the second they are one. */
static const double OVERLAP = 7;
static const double LEAST_SEPARATION = 1.7;
/* They agree if none has changed by more than this share of its neighbour's height. */
static const float SETTLED = 0.01F;
/* What subtracting a peak leaves behind for want of the right shape, as a share of it. */
static const float SHAPE_ERROR = 0.03F;
/* A peak is tried as two if it is wider than usual by this share, and by so many standard deviations. */
static const float LEAST_EXCESS = 0.04F, EXCESS_SIGMAS = 3;
/* Where time is spent on optimising anyway, this share of that suffices for a try. */
static const float THOROUGH = 0.75F;
/* What is left of a cell's variance in a sum over a peak. */
static const float MATCHED_VARIANCE = (float)(PK_MATCHED_NOISE * PK_MATCHED_NOISE);
/* A peak stands on a wider one if this share of its height is still there two widths away. */
static const float PEDESTAL = 0.4F;
/* What the two wavelets must answer on a flank, in shares of the least height. */
static const float RIPPLE_RESPONSE = 1.8F, WIDE_RIPPLE_RESPONSE = 0.8F;

typedef struct box_list {
    pk_box *boxes[PK_BOXES_AT_ONCE + 1];
    size_t count;
} box_list;

static void add_if(box_list *list, pk_box *box, bool wanted)
{
    list->boxes[list->count] = box;
    list->count += wanted;
}

static double gap_beside(const pk_box *box, size_t index)
{
    return pk_min(pk_box_gap_before(box, index), pk_box_gap_before(box, index + 1));
}

/* The sum of the measured peaks around the one at `index`, at the higher of a cell's two neighbours. */
static float model_beside(const pk_box *box, size_t index, size_t cell)
{
    enum { NEIGHBOURS = 3 };
    float left = 0, right = 0, slope;
    for (size_t i = index > NEIGHBOURS ? index - NEIGHBOURS : 0; i <= index + NEIGHBOURS && i < box->count;
         i++) {
        const pk_placed_curve *fit = &box->peaks[i].fit;
        if (fit->curve && pk_curve_reaches(fit, (double)(ptrdiff_t)cell, 1)) {
            left += pk_curve_at(fit, (double)(ptrdiff_t)cell - 1, &slope);
            right += pk_curve_at(fit, (double)(ptrdiff_t)cell + 1, &slope);
        }
    }
    return pk_maxf(left, right);
}

/* Whether the residual at a cell stands out from the noise, and from what the peaks nearby may have left. */
static inline bool stands_out(const pk_box *box, size_t index, size_t cell, bool is_first)
{
    const float *y = box->residual + cell;
    float height = pk_matched_height(y), response = pk_marr(y);
    float evidence = pk_minf(height, response / PK_LEAST_RESPONSE);
    if (evidence <= box->least_snr * box->noise)
        return false;
    bool on_pedestal = y[-6] + y[-5] + y[-4] + y[4] + y[5] + y[6] > 6 * PEDESTAL * height;
    if (is_first && !on_pedestal)
        return true;
    float model = model_beside(box, index, cell);
    /* On the flank of a wider peak every ripple is high enough, so there the wavelet response must be too. */
    if (on_pedestal || model > box->noise)
        evidence =
            pk_minf(evidence, pk_maxf(response / RIPPLE_RESPONSE, pk_wide_marr(y) / WIDE_RIPPLE_RESPONSE));
    evidence /= box->least_snr;
    float left_behind = pk_maxf(SHAPE_ERROR, box->sampling_error) * model;
    float counted = MATCHED_VARIANCE * box->counting * model;
    return evidence * evidence > box->noise * box->noise + counted + left_behind * left_behind;
}

static void drop_noise(pk_box *box)
{
    size_t kept = 0;
    while (kept < box->count && !box->peaks[kept].is_noise)
        kept++;
    for (size_t i = kept + 1; i < box->count; i++)
        if (!box->peaks[i].is_noise)
            box->peaks[kept++] = box->peaks[i];
    box->count = kept;
}

/* Measures the first peak of every box's queue, then the second, and so on. A new peak must stand out, and
 * another must have been disturbed by so much of its height. */
static void measure_queues(const box_list *list, float least_disturbance)
{
    box_list busy;
    busy.count = 0;
    for (size_t i = 0; i < list->count; i++)
        add_if(&busy, list->boxes[i], list->boxes[i]->queued);
    for (size_t turn = 0; busy.count; turn++) {
        pk_peak_in_box due[PK_BOXES_AT_ONCE];
        size_t due_count = 0, busy_count = busy.count;
        busy.count = 0;
        for (size_t i = 0; i < busy_count; i++) {
            pk_box *box = busy.boxes[i];
            size_t index = box->queue[turn];
            pk_box_peak *peak = &box->peaks[index];
            peak->is_noise =
                !peak->fit.curve && !stands_out(box, index, (size_t)(ptrdiff_t)peak->fit.position,
                                                !turn && box->queued == box->count);
            due[due_count] = (pk_peak_in_box){box, peak};
            due_count += !peak->is_noise & (peak->disturbance >= least_disturbance * peak->fit.height);
            add_if(&busy, box, turn + 1 < box->queued);
        }
        pk_measure_peaks(due, due_count);
    }
    for (size_t i = 0; i < list->count; i++)
        drop_noise(list->boxes[i]);
}

/* From the highest response down. A box has a few hundred peaks at most. */
static void measure_new_peaks(const box_list *list)
{
    for (size_t b = 0; b < list->count; b++) {
        pk_box *box = list->boxes[b];
        size_t queued = 0;
        for (size_t i = 0; i < box->count; i++) {
            if (box->peaks[i].fit.curve)
                continue;
            size_t at = queued++;
            for (; at && box->peaks[box->queue[at - 1]].response < box->peaks[i].response; at--)
                box->queue[at] = box->queue[at - 1];
            box->queue[at] = i;
        }
        box->queued = queued;
    }
    measure_queues(list, 0);
}

/* Of two peaks that have run into each other, the lower goes back into the signal and the other takes it. */
static void merge_coincident(pk_box *box)
{
    for (size_t i = 1; i < box->count; i++) {
        if (pk_box_gap_before(box, i) >= LEAST_SEPARATION)
            continue;
        size_t lower = box->peaks[i].fit.height < box->peaks[i - 1].fit.height ? i : i - 1;
        pk_curve_add(&box->peaks[lower].fit, 1, box->residual);
        memmove(box->peaks + lower, box->peaks + lower + 1, (--box->count - lower) * sizeof *box->peaks);
        pk_measure_peaks(&(pk_peak_in_box){box, &box->peaks[i - 1]}, 1);
        drop_noise(box);
        i = i > 1 ? i - 2 : 0;
    }
}

/* Measures those peaks again that have a neighbour within so many cells. */
static void measure_again(const box_list *list, double within, float least_disturbance)
{
    for (size_t b = 0; b < list->count; b++) {
        pk_box *box = list->boxes[b];
        size_t queued = 0;
        for (size_t i = 0; i < box->count; i++) {
            box->queue[queued] = i;
            queued += gap_beside(box, i) <= within;
        }
        box->queued = queued;
    }
    measure_queues(list, least_disturbance);
}

/* The first of two overlapping peaks was measured with the other still under it. */
static void settle_overlaps(const box_list *list)
{
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        measure_again(list, OVERLAP, SETTLED);
        for (size_t i = 0; i < list->count; i++)
            merge_coincident(list->boxes[i]);
    }
}

static float squared_residual(const pk_box *box)
{
    float sum = 0;
    for (size_t cell = box->cells.first; cell < box->cells.end; cell++)
        sum += box->residual[cell] * box->residual[cell];
    return sum;
}

static bool fits_poorly(const pk_box *box)
{
    float signal = 0, cells = (float)(box->cells.end - box->cells.first), area = 0;
    for (size_t i = 0; i < box->count; i++) {
        signal += 2 * box->peaks[i].fit.height * box->peaks[i].fit.height;
        area += 3 * box->peaks[i].fit.height;
    }
    return squared_residual(box) >
           POOR_FIT * signal + 2 * (cells * box->noise * box->noise + box->counting * area);
}

/* In a cluster, one peak with long tails would take its neighbours' wings. So all try each shape together. */
static void choose_common_shapes(const box_list *list)
{
    box_list poor;
    poor.count = 0;
    for (size_t i = 0; i < list->count; i++)
        add_if(&poor, list->boxes[i],
               list->boxes[i]->count >= SMALLEST_CLUSTER && fits_poorly(list->boxes[i]));
    const pk_curve *best[PK_BOXES_AT_ONCE];
    float to_beat[PK_BOXES_AT_ONCE];
    for (size_t choice = 0; choice < PK_CURVE_CHOICES; choice++) {
        for (size_t i = 0; i < poor.count; i++) {
            pk_box *box = poor.boxes[i];
            float squares = squared_residual(box);
            if (!choice || squares < to_beat[i]) {
                best[i] = box->curves[0];
                to_beat[i] = choice ? squares : squares / 2;
            }
            box->curves[0] = choice + 1 < PK_CURVE_CHOICES ? box->curves[choice + 1] : best[i];
        }
        for (int sweep = 0; sweep < SWEEPS; sweep++)
            measure_again(&poor, INFINITY, 0);
    }
    for (size_t i = 0; i < poor.count; i++)
        merge_coincident(poor.boxes[i]);
}

/* Adds the cell as a peak that is still to be measured, if it is a maximum of the residual's transform. */
static void try_hidden_peak(pk_box *box, size_t cell, size_t *next)
{
    const float *y = box->residual + cell;
    float response = pk_marr(y);
    if (response <= pk_marr(y - 1) || response < pk_marr(y + 1) || box->count == box->capacity)
        return;
    while (*next < box->count && box->peaks[*next].fit.position < (double)cell)
        ++*next;
    pk_box_peak *after = box->peaks + *next;
    if ((*next && (double)cell - after[-1].fit.position < LEAST_SEPARATION) ||
        (*next < box->count && after->fit.position - (double)cell < LEAST_SEPARATION) ||
        !stands_out(box, *next, cell, false))
        return;
    memmove(after + 1, after, (box->count++ - *next) * sizeof *after);
    *after = (pk_box_peak){.fit.position = (double)cell, .response = response};
}

/* Marks those of half a word of cells that may hold a hidden peak. */
PK_KERNEL_BODY uint32_t mark_hidden_tops(const float *y, float least)
{
    enum { WORD = PK_WORD_BITS / 2 };
    uint32_t high = 0, tops = 0;
#pragma GCC unroll 2 /* unrolled in full, it would not become vector code */
    for (size_t i = 0; i < WORD; i++)
        high |= pk_bit_if(y[i] > least / 2, i);
    if (!high)
        return 0;
#pragma GCC unroll 2
    for (size_t i = 0; i < WORD; i++) {
        float height = pk_matched_height(y + i), response = pk_marr(y + i);
        tops |= pk_bit_if((height > least) & (response > PK_LEAST_RESPONSE * least), i);
    }
    return high & tops;
}

/* Keeps the boxes in which it adds peaks. */
PK_KERNEL_BODY void find_hidden_peaks(box_list *list)
{
    size_t searched = list->count;
    list->count = 0;
    for (size_t i = 0; i < searched; i++) {
        pk_box *box = list->boxes[i];
        size_t before = box->count, next = 0;
        float least = box->least_snr * box->noise;
        for (size_t cell = box->cells.first; before && cell < box->cells.end; cell += PK_WORD_BITS / 2) {
            uint32_t tops = mark_hidden_tops(box->residual + cell, least);
            for (tops = tops ? tops & pk_first_bits(box->cells.end - cell) : 0; tops; tops &= tops - 1)
                try_hidden_peak(box, cell + pk_lowest_bit(tops), &next);
        }
        add_if(list, box, box->count > before);
    }
}
PK_KERNEL(find_hidden_peaks, (box_list * list), (list))

/* Peaks less than a width apart leave one maximum in the transform, and show only in its width. */
static inline void split_wide_peaks(pk_box *box, float strictness)
{
    float least = pk_maxf(strictness * LEAST_EXCESS, EXCESS_SIGMAS * box->sampling_error);
    for (size_t i = 0; i < box->count; i++) {
        float height = box->peaks[i].fit.height, excess = box->peaks[i].widening - 1;
        if (excess <= least || box->count == box->capacity)
            continue;
        float variance =
            MATCHED_VARIANCE * (box->noise * box->noise + box->counting * height) / (height * height) +
            box->width_scatter * box->width_scatter;
        if (excess > strictness * EXCESS_SIGMAS * sqrtf(variance))
            i += pk_box_split(box, i);
    }
}

/* A chain of half-resolved peaks may have been taken for one peak fewer. The fit holds their widths, so that
 * shows only in its misfit. */
static void split_misfits(pk_box *box)
{
    static const double HALF_RESOLVED = 1.5 * PK_CELLS_PER_FWHM;
    if (box->sampling_error > SHAPE_ERROR) /* then the misfit is that of the interpolation */
        return;
    for (size_t i = 0; i < box->count && box->count < box->capacity; i++) {
        float height = box->peaks[i].fit.height, misfit = (1 - box->peaks[i].quality) * height * height;
        float shape_error = SHAPE_ERROR * height;
        float variance = box->noise * box->noise + box->counting * height / 2 + shape_error * shape_error;
        if (gap_beside(box, i) < HALF_RESOLVED && misfit > EXCESS_SIGMAS * EXCESS_SIGMAS * variance)
            i += pk_box_split(box, i);
    }
}

/* The closer fit shows more: neighbours that a peak has absorbed by widening, and what is left between the
 * peaks. */
static void optimize_box(pk_box *box)
{
    pk_box_optimize(box);
    size_t count = box->count;
    if (box->whitening == 0) { /* a whitened fit sees too little of the widths */
        split_wide_peaks(box, THOROUGH);
        split_misfits(box);
    }
    box_list own;
    own.count = 0;
    add_if(&own, box, true);
    PK_DISPATCH(box->cpu, find_hidden_peaks)(&own);
    measure_new_peaks(&own);
    if (box->count != count)
        pk_box_optimize(box);
}

void pk_pick_boxes(pk_box *boxes, size_t count, bool optimize)
{
    box_list open = {0}, crowded;
    /* Lone peaks first: among boxes of one kind, the processor predicts the branches. */
    for (int lone = 1; lone >= 0; lone--)
        for (size_t i = 0; i < count; i++)
            add_if(&open, &boxes[i], (boxes[i].count == 1) == lone);
    for (int searches = 0; open.count; searches++) {
        measure_new_peaks(&open);
        crowded.count = 0;
        for (size_t i = 0; i < open.count; i++)
            add_if(&crowded, open.boxes[i], open.boxes[i]->count > 1);
        settle_overlaps(&crowded);
        if (!searches)
            choose_common_shapes(&crowded);
        if (searches == MOST_SEARCHES)
            break;
        PK_DISPATCH(boxes->cpu, find_hidden_peaks)(&open);
    }
    for (size_t i = 0; i < count; i++) {
        split_wide_peaks(&boxes[i], optimize ? THOROUGH : 1);
        if (optimize)
            optimize_box(&boxes[i]);
    }
}
