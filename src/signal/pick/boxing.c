#include "signal/pick/boxing.h"

#include "signal/pick/box.h"
#include "signal/pick/wavelet.h"

#include <math.h>

/* In cells: maxima further apart than four widths are in different boxes, which reach half as far out. */
enum { BOX_BREAK = 12, BOX_MARGIN = BOX_BREAK / 2 };
/* An endless chain of peaks is cut, at a wide gap if there is one: beyond the first number of peaks, the
 * break shrinks by a cell for each further so many. */
enum { LONG_BOX = 128, PEAKS_PER_CELL_LESS = 16, LONGEST_BOX = LONG_BOX + BOX_BREAK * PEAKS_PER_CELL_LESS };
/* Room for peaks: what the longest box may need, and what the waiting boxes share. */
enum { BOX_ROOM = 2 * LONGEST_BOX + 2, SHARED_ROOM = 1024 };
/* Where too few peaks show how much their widths differ. */
static const double USUAL_WIDTH_SCATTER = 0.07;
/* Islands come from Fourier-transform instruments, whose noise is as smooth as their peaks. */
static const float FOURIER_WHITENING = 0.5F;

/* The boxes that wait to be picked, and after them the one that is being filled. */
typedef struct box_batch {
    const pk_profile *profile;
    const pk_pick_options *options;
    pk_picked_peaks *found;
    double counting_gain; /* in the grid's units */
    double tail;          /* of this spectrum's last tailed box; the table may be an earlier spectrum's */
    pk_box boxes[PK_BOXES_AT_ONCE];
    size_t count, used;
    pk_box_peak peaks[SHARED_ROOM + BOX_ROOM];
    size_t queues[SHARED_ROOM + BOX_ROOM];
    size_t run, maxima;      /* of the box that is being filled */
    size_t first, last, end; /* its first and last maximum, and the end of the box before it */
} box_batch;

static size_t earlier(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t later(size_t a, size_t b)
{
    return a > b ? a : b;
}

static float noise_at(const pk_profile *profile, size_t cell)
{
    return profile->background.noise[cell / PK_CELLS_PER_PATCH];
}

/* Back from cells to m/z, and without the blur of the cells. */
static void describe(const pk_profile *profile, const pk_box *box, const pk_box_peak *found, pk_peak *peak)
{
    static const float BLUR = (float)(2 * M_LN2 * PK_CELL_VARIANCE);
    const pk_placed_curve *fit = &found->fit;
    const pk_axis *axis = &profile->grid.axis;
    double position = fit->position + box->skipped;
    size_t knot = pk_axis_knot(axis, position);
    double cell = 1 / axis->cells_per_mz[knot], height = fit->height * profile->grid.scale;
    double mz = axis->knot_mz[knot] + (position - (double)(ptrdiff_t)(knot * axis->cells_per_knot)) * cell;
    float left = fit->width[PK_LEFT], right = fit->width[PK_RIGHT];
    float narrowing = sqrtf(pk_maxf(1 - 4 * BLUR / ((left + right) * (left + right)), 0.5F));
    float sharpening = 1 / narrowing;
    *peak = (pk_peak){.mz = mz,
                      .centroid = mz + found->centroid * cell,
                      .height = height * sharpening,
                      .area = height * cell *
                              (left * fit->curve->area[PK_LEFT] + right * fit->curve->area[PK_RIGHT]),
                      .left_width = left * narrowing * cell,
                      .right_width = right * narrowing * cell,
                      .quality = found->quality,
                      .snr = fit->height / noise_at(profile, (size_t)(ptrdiff_t)fit->position) * sharpening,
                      .shape = fit->curve->shape};
}

static void move_into_order(pk_peak *peaks, size_t at)
{
    pk_peak peak = peaks[at];
    for (; at && peaks[at - 1].mz > peak.mz; at--)
        peaks[at] = peaks[at - 1];
    peaks[at] = peak;
}

static pk_status pick_waiting_boxes(box_batch *waiting, pk_error *error)
{
    const pk_profile *profile = waiting->profile;
    pk_picked_peaks *found = waiting->found;
    if (!PK_RESERVE(found->peaks, found->capacity, found->count + waiting->used))
        return PK_FAIL_MEMORY(error);
    pk_pick_boxes(waiting->boxes, waiting->count, waiting->options->optimize);
    size_t count = found->count;
    for (const pk_box *box = waiting->boxes; box < waiting->boxes + waiting->count; box++) {
        for (size_t i = 0; i < box->count; i++) {
            pk_peak *peak = &found->peaks[count];
            describe(profile, box, &box->peaks[i], peak);
            if (peak->snr < waiting->options->min_snr)
                continue;
            if (count && peak[-1].mz > peak->mz)
                move_into_order(found->peaks, count);
            count++;
        }
    }
    found->count = count;
    waiting->count = 0;
    return PK_OK;
}

/* There is one table for the tailed curve, so the boxes that use it are picked before it changes. */
static pk_status follow_tail(box_batch *waiting, size_t cell, const pk_curve **curve, pk_error *error)
{
    const pk_profile *profile = waiting->profile;
    double tail = pk_trend_tail(&profile->trend, pk_max(pk_axis_mz(&profile->grid.axis, (double)cell), 1));
    if (tail == 0)
        return PK_OK;
    pk_curve *tailed = &waiting->found->curves[PK_TAILED_GAUSSIAN];
    double rounded = pk_curve_rounded_tail(tail);
    if (rounded != waiting->tail) {
        waiting->tail = rounded;
        PK_TRY(pick_waiting_boxes(waiting, error));
        pk_curve_follow_tail(tail, tailed);
    }
    *curve = tailed;
    return PK_OK;
}

/* Ends the box that is being filled. The next one has its first maximum at `next`. */
static pk_status close_box(box_batch *waiting, size_t next, pk_error *error)
{
    const pk_profile *profile = waiting->profile;
    size_t middle = (waiting->first + waiting->last) / 2, skipped = profile->grid.skipped[waiting->run];
    const pk_curve *usual = &waiting->found->curves[PK_GAUSSIAN];
    if (profile->trend.tail[0] != 0 || profile->trend.tail[1] != 0)
        PK_TRY(follow_tail(waiting, middle + skipped, &usual, error));
    pk_cell_run cells = profile->grid.runs[waiting->run];
    cells.first = later(later(cells.first, waiting->end), waiting->first - BOX_MARGIN);
    cells.end = waiting->end =
        earlier(earlier(cells.end, (waiting->last + next + 1) / 2), waiting->last + BOX_MARGIN);
    const pk_axis *axis = &profile->grid.axis;
    pk_box *box = &waiting->boxes[waiting->count++];
    box->cells = cells;
    box->skipped = (double)(ptrdiff_t)skipped;
    box->curves[0] = usual;
    box->noise = noise_at(profile, middle);
    box->counting =
        (float)(waiting->counting_gain * pk_cells_per_mz(axis, (double)(ptrdiff_t)(middle + skipped)));
    box->peaks = waiting->peaks + waiting->used;
    box->queue = waiting->queues + waiting->used;
    box->count = waiting->maxima;
    box->capacity = 2 * box->count + 2; /* for the peaks that the maxima hide */
    waiting->used += box->capacity;
    waiting->maxima = 0;
    if (waiting->count < PK_BOXES_AT_ONCE && waiting->used <= SHARED_ROOM)
        return PK_OK;
    PK_TRY(pick_waiting_boxes(waiting, error));
    waiting->used = 0;
    return PK_OK;
}

static pk_status add_maximum(box_batch *waiting, size_t run, size_t cell, float response, pk_error *error)
{
    size_t excess = (later(waiting->maxima, LONG_BOX) - LONG_BOX) / PEAKS_PER_CELL_LESS;
    if (waiting->maxima && ((run != waiting->run) | (cell - waiting->last + excess > BOX_BREAK)))
        PK_TRY(close_box(waiting, cell, error));
    waiting->first = waiting->maxima ? waiting->first : cell;
    waiting->last = cell;
    waiting->run = run;
    waiting->peaks[waiting->used + waiting->maxima++] =
        (pk_box_peak){.fit.position = (double)(ptrdiff_t)cell, .response = response};
    return PK_OK;
}

pk_status pk_pick_profile(pk_profile *profile, const pk_pick_options *options, pk_arena *arena,
                          pk_picked_peaks *found, pk_error *error)
{
    box_batch *waiting = PK_TAKE(arena, box_batch, 1);
    if (!waiting)
        return PK_FAIL_MEMORY(error);
    waiting->profile = profile;
    waiting->options = options;
    waiting->found = found;
    found->count = 0;
    for (int shape = PK_GAUSSIAN; shape < PK_TAILED_GAUSSIAN; shape++)
        if (found->curves[shape].area[PK_LEFT] == 0)
            pk_curve_tabulate((pk_peak_function)shape, 0, &found->curves[shape]);
    waiting->counting_gain = profile->trend.counting_gain / profile->grid.scale;
    waiting->tail = 0;
    waiting->count = waiting->used = waiting->maxima = waiting->end = waiting->last = waiting->first = 0;
    pk_box box = {
        .residual = profile->grid.value,
        .curves = {NULL, &waiting->found->curves[PK_SECH_SQUARED], &waiting->found->curves[PK_LORENTZIAN]},
        .whitening = profile->background.only_islands ? FOURIER_WHITENING : 0,
        .sampling_error = (float)profile->sampling_error,
        .least_snr = (float)waiting->options->min_snr,
        .width_scatter =
            (float)(profile->trend.width_scatter > 0 ? profile->trend.width_scatter : USUAL_WIDTH_SCATTER),
        .cpu = pk_cpu_detect()};
    for (size_t i = 0; i < PK_BOXES_AT_ONCE; i++)
        waiting->boxes[i] = box;
    pk_maxima tops = {0};
    while (pk_find_maxima(&profile->grid, profile->background.noise, box.least_snr, box.cpu, &tops))
        for (const pk_maximum *top = tops.maxima; top < tops.maxima + tops.count; top++)
            PK_TRY(add_maximum(waiting, top->run, top->cell, top->response, error));
    if (waiting->maxima)
        PK_TRY(close_box(waiting, profile->grid.axis.cell_count, error));
    return pick_waiting_boxes(waiting, error);
}
