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

/* The boxes that wait to be picked, and after them the one that is being filled. */
typedef struct shelf {
    const pk_pick_scene *view;
    pk_picked_peaks *found;
    double counting_gain; /* in the grid's units */
    double tail;          /* of this spectrum's last tailed box; the table may be an earlier spectrum's */
    pk_box boxes[PK_BOXES_AT_ONCE];
    size_t count, used;
    pk_box_peak peaks[SHARED_ROOM + BOX_ROOM];
    size_t queues[SHARED_ROOM + BOX_ROOM];
    size_t run, maxima;      /* of the box that is being filled */
    size_t first, last, end; /* its first and last maximum, and the end of the box before it */
} shelf;

static size_t earlier(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t later(size_t a, size_t b)
{
    return a > b ? a : b;
}

static float noise_at(const pk_pick_scene *view, size_t cell)
{
    return view->noise.level[cell / PK_CELLS_PER_PATCH];
}

/* Back from cells to m/z, and without the blur of the cells. */
static void describe(const pk_pick_scene *view, const pk_box *box, const pk_box_peak *found, pk_peak *peak)
{
    static const float BLUR = (float)(2 * M_LN2 * PK_CELL_VARIANCE);
    const pk_placed_curve *fit = &found->fit;
    const pk_axis *axis = &view->grid.axis;
    double position = fit->position + box->skipped;
    size_t knot = pk_axis_knot(axis, position);
    double cell = 1 / axis->cells_per_mz[knot], height = fit->height * view->grid.scale;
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
                      .snr = fit->height / noise_at(view, (size_t)(ptrdiff_t)fit->position) * sharpening,
                      .shape = fit->curve->shape};
}

static void move_into_order(pk_peak *peaks, size_t at)
{
    pk_peak peak = peaks[at];
    for (; at && peaks[at - 1].mz > peak.mz; at--)
        peaks[at] = peaks[at - 1];
    peaks[at] = peak;
}

static pk_status pick_waiting_boxes(shelf *waiting, pk_error *error)
{
    const pk_pick_scene *view = waiting->view;
    pk_picked_peaks *found = waiting->found;
    if (!PK_RESERVE(found->peaks, found->capacity, found->count + waiting->used))
        return PK_FAIL_MEMORY(error);
    pk_pick_boxes(waiting->boxes, waiting->count, view->options->optimize);
    size_t count = found->count;
    for (const pk_box *box = waiting->boxes; box < waiting->boxes + waiting->count; box++) {
        for (size_t i = 0; i < box->count; i++) {
            pk_peak *peak = &found->peaks[count];
            describe(view, box, &box->peaks[i], peak);
            if (peak->snr < view->options->min_snr)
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
static pk_status follow_tail(shelf *waiting, size_t cell, const pk_curve **curve, pk_error *error)
{
    const pk_pick_scene *view = waiting->view;
    double tail = pk_trend_tail(view->trend, pk_max(pk_axis_mz(&view->grid.axis, (double)cell), 1));
    if (tail == 0)
        return PK_OK;
    pk_curve *tailed = &view->curves[PK_TAILED_GAUSSIAN];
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
static pk_status close_box(shelf *waiting, size_t next, pk_error *error)
{
    const pk_pick_scene *view = waiting->view;
    size_t middle = (waiting->first + waiting->last) / 2, skipped = view->grid.skipped[waiting->run];
    const pk_curve *usual = &view->curves[PK_GAUSSIAN];
    if (view->trend->tail[0] != 0 || view->trend->tail[1] != 0)
        PK_TRY(follow_tail(waiting, middle + skipped, &usual, error));
    pk_cell_run cells = view->grid.runs[waiting->run];
    cells.first = later(later(cells.first, waiting->end), waiting->first - BOX_MARGIN);
    cells.end = waiting->end =
        earlier(earlier(cells.end, (waiting->last + next + 1) / 2), waiting->last + BOX_MARGIN);
    const pk_axis *axis = &view->grid.axis;
    pk_box *box = &waiting->boxes[waiting->count++];
    box->cells = cells;
    box->skipped = (double)(ptrdiff_t)skipped;
    box->curves[0] = usual;
    box->noise = noise_at(view, middle);
    box->counting = (float)(waiting->counting_gain *
                            axis->cells_per_mz[pk_axis_knot(axis, (double)(ptrdiff_t)(middle + skipped))]);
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

static pk_status add_maximum(shelf *waiting, size_t run, size_t cell, float response, pk_error *error)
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

pk_status pk_pick_grid(const pk_pick_scene *view, pk_arena *arena, pk_picked_peaks *found, pk_error *error)
{
    shelf *waiting = PK_TAKE(arena, shelf, 1);
    if (!waiting)
        return PK_FAIL_MEMORY(error);
    waiting->view = view;
    waiting->found = found;
    waiting->counting_gain = view->trend->counting_gain / view->grid.scale;
    waiting->tail = 0;
    waiting->count = waiting->used = waiting->maxima = waiting->end = waiting->last = waiting->first = 0;
    pk_box box = {.residual = view->grid.value,
                  .curves = {NULL, &view->curves[PK_SECH_SQUARED], &view->curves[PK_LORENTZIAN]},
                  .whitening = view->noise.whitening,
                  .sampling_error = (float)view->sampling_error,
                  .least_snr = (float)view->options->min_snr,
                  .width_scatter = (float)(view->trend->width_scatter > 0 ? view->trend->width_scatter
                                                                          : USUAL_WIDTH_SCATTER),
                  .cpu = pk_cpu_detect()};
    for (size_t i = 0; i < PK_BOXES_AT_ONCE; i++)
        waiting->boxes[i] = box;
    pk_maxima tops = {0};
    while (pk_find_maxima(&view->grid, view->noise.level, box.least_snr, box.cpu, &tops))
        for (const pk_maximum *top = tops.maxima; top < tops.maxima + tops.count; top++)
            PK_TRY(add_maximum(waiting, top->run, top->cell, top->response, error));
    if (waiting->maxima)
        PK_TRY(close_box(waiting, view->grid.axis.cell_count, error));
    return pick_waiting_boxes(waiting, error);
}
