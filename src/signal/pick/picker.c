/* The wavelet peak picker of Lange et al. 2006, from the spectrum to its boxes and back. */
#include "core/spectrum.h"
#include "signal/pick/box.h"
#include "signal/pick/learned.h"
#include "signal/pick/noise.h"
#include "signal/pick/repair.h"
#include "signal/pick/wavelet.h"
#include "signal/shape_estimate.h"

#include <math.h>
#include <stdlib.h>

static const double DEFAULT_SNR = 3.5;
/* In cells: maxima further apart than four widths are in different boxes, which reach half as far out. */
enum { BOX_BREAK = 12, BOX_MARGIN = BOX_BREAK / 2, BLOCK = 8 };
/* Where too few peaks show how much their widths differ. */
static const double USUAL_WIDTH_SCATTER = 0.07;
/* Among shoulders every peak looks a little wide, and would be split wrongly without this share more. */
static const double SHOULDER_MARGIN = 0.06;

struct pk_picker {
    pk_pick_options options;
    pk_arena arena;
    pk_curve curves[PK_TAILED_GAUSSIAN + 1]; /* by shape */
    pk_shape_trend trend;
    pk_peak *peaks;
    size_t count, capacity;
};

typedef struct scene {
    pk_shape_trend trend;
    pk_grid grid;
    pk_pick_noise noise;
    double sampling_error;
} scene;

void pk_pick_options_init(pk_pick_options *options)
{
    *options = (pk_pick_options){.snr = DEFAULT_SNR};
}

pk_status pk_picker_new(const pk_pick_options *options, pk_picker **picker, pk_error *error)
{
    *picker = NULL;
    if (options && !(options->snr > 0 && isfinite(options->snr)))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the signal-to-noise ratio must be above 0");
    if (options && !(options->width.value >= 0 && isfinite(options->width.value)))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the width must be 0 or more");
    pk_picker *made = calloc(1, sizeof *made);
    if (!made)
        return PK_FAIL_MEMORY(error);
    pk_pick_options_init(&made->options);
    if (options)
        made->options = *options;
    for (int shape = PK_GAUSSIAN; shape < PK_TAILED_GAUSSIAN; shape++)
        pk_curve_tabulate((pk_peak_function)shape, 0, &made->curves[shape]);
    *picker = made;
    return PK_OK;
}

void pk_picker_free(pk_picker *picker)
{
    if (!picker)
        return;
    pk_arena_free(&picker->arena);
    free(picker->peaks);
    free(picker);
}

static const pk_curve *usual_curve(pk_picker *picker, const scene *view, double position)
{
    if (view->trend.tail[0] == 0 && view->trend.tail[1] == 0)
        return &picker->curves[PK_GAUSSIAN];
    double tail = pk_trend_tail(&view->trend, pk_max(pk_axis_mz(&view->grid.axis, position), 1));
    if (tail == 0)
        return &picker->curves[PK_GAUSSIAN];
    pk_curve_follow_tail(tail, &picker->curves[PK_TAILED_GAUSSIAN]);
    return &picker->curves[PK_TAILED_GAUSSIAN];
}

static float noise_at(const scene *view, size_t cell)
{
    return view->noise.level[cell / PK_CELLS_PER_PATCH];
}

/* Back from cells to m/z, and without the blur of the cells. */
static pk_peak describe(const scene *view, const pk_box_peak *found)
{
    static const float BLUR = (float)(2 * M_LN2 * PK_CELL_VARIANCE);
    const pk_placed_curve *fit = &found->fit;
    const pk_axis *axis = &view->grid.axis;
    double cell = 1 / axis->cells_per_mz[pk_axis_knot(axis, fit->position)];
    double mz = pk_axis_mz(axis, fit->position), height = fit->height * view->grid.scale;
    float left = fit->width[PK_LEFT], right = fit->width[PK_RIGHT];
    float narrowing = sqrtf((float)pk_max(1 - 4 * BLUR / ((left + right) * (left + right)), 0.5));
    return (pk_peak){.mz = mz,
                     .centroid = mz + found->centroid * cell,
                     .height = height / narrowing,
                     .area = height * cell *
                             (left * fit->curve->area[PK_LEFT] + right * fit->curve->area[PK_RIGHT]),
                     .left_width = left * narrowing * cell,
                     .right_width = right * narrowing * cell,
                     .quality = found->quality,
                     .snr = fit->height / (narrowing * noise_at(view, (size_t)fit->position)),
                     .shape = fit->curve->shape};
}

static void add_in_order(pk_picker *picker, const pk_peak *peak)
{
    size_t at = picker->count++;
    for (; at && picker->peaks[at - 1].mz > peak->mz; at--)
        picker->peaks[at] = picker->peaks[at - 1];
    picker->peaks[at] = *peak;
}

static pk_status pick_box(pk_picker *picker, const scene *view, pk_cell_run run, pk_box *box, pk_error *error)
{
    size_t first = (size_t)box->peaks[0].fit.position, last = (size_t)box->peaks[box->count - 1].fit.position;
    size_t middle = (first + last) / 2;
    box->cells.first = first > run.first + BOX_MARGIN ? first - BOX_MARGIN : run.first;
    box->cells.end = last + BOX_MARGIN < run.end ? last + BOX_MARGIN : run.end;
    box->curves[0] = usual_curve(picker, view, (double)middle);
    box->noise = noise_at(view, middle);
    const pk_axis *axis = &view->grid.axis;
    box->counting = (float)(view->trend.counting_gain / view->grid.scale *
                            axis->cells_per_mz[pk_axis_knot(axis, (double)middle)]);
    pk_box_pick(box, picker->options.optimize);
    if (!PK_RESERVE(picker->peaks, picker->capacity, picker->count + box->count))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < box->count; i++) {
        pk_peak peak = describe(view, &box->peaks[i]);
        if (peak.snr >= picker->options.snr)
            add_in_order(picker, &peak);
    }
    box->count = 0;
    return PK_OK;
}

/* Whole blocks, which the compiler turns into vector code; the grid's margin takes the overshoot. */
static void transform(const float *restrict y, size_t count, float *restrict response)
{
    for (size_t block = 0; block < count; block += BLOCK)
        for (size_t i = 0; i < BLOCK; i++)
            response[block + i] = pk_marr(y + block + i);
}

static pk_status pick_run(pk_picker *picker, const scene *view, pk_cell_run run, float *response, pk_box *box,
                          pk_error *error)
{
    transform(box->residual + run.first - 1, run.end - run.first + 2, response);
    size_t last = 0;
    for (size_t cell = run.first; cell < run.end; cell++) {
        const float *w = response + 1 + (cell - run.first);
        float least = box->least_snr * noise_at(view, cell);
        if (!((w[0] > w[-1]) & (w[0] >= w[1]) & (w[0] > PK_LEAST_RESPONSE * least)) ||
            pk_matched_height(box->residual + cell) <= least)
            continue;
        if (box->count && cell - last > BOX_BREAK)
            PK_TRY(pick_box(picker, view, run, box, error));
        box->peaks[box->count++] = (pk_box_peak){.fit.position = (double)cell, .response = w[0]};
        last = cell;
    }
    return box->count ? pick_box(picker, view, run, box, error) : PK_OK;
}

static pk_status pick_grid(pk_picker *picker, const scene *view, pk_error *error)
{
    size_t longest = 0;
    for (size_t i = 0; i < view->grid.run_count; i++)
        longest =
            (size_t)pk_max((double)longest, (double)(view->grid.runs[i].end - view->grid.runs[i].first));
    pk_box box = {.residual = view->grid.value,
                  .curves = {NULL, &picker->curves[PK_SECH_SQUARED], &picker->curves[PK_LORENTZIAN]},
                  .whitening = view->noise.whitening,
                  .sampling_error = (float)view->sampling_error,
                  .least_snr = (float)picker->options.snr,
                  .width_scatter = (float)(view->trend.width_scatter > 0 ? view->trend.width_scatter
                                                                         : USUAL_WIDTH_SCATTER),
                  .capacity = longest / 2 + 1};
    box.peaks = PK_TAKE(&picker->arena, pk_box_peak, box.capacity);
    box.order = PK_TAKE(&picker->arena, size_t, box.capacity);
    float *response = PK_TAKE(&picker->arena, float, longest + 2 + BLOCK);
    if (!box.peaks || !box.order || !response)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < view->grid.run_count; i++)
        PK_TRY(pick_run(picker, view, view->grid.runs[i], response, &box, error));
    return PK_OK;
}

/* The cubic through the points misses a Gaussian's top by about 0.6 (step / FWHM)^4 of its height. */
static double sampling_error(pk_points points, const pk_shape_trend *trend)
{
    enum { PLACES = 3 };
    double coarsest = 0;
    for (size_t place = 0; place < PLACES; place++) {
        size_t index = (2 * place + 1) * points.count / PLACES / 2;
        coarsest = pk_max(coarsest, pk_sampling_step(points, index) / pk_trend_fwhm(trend, points.mz[index]));
    }
    return pk_min(0.6 * pow(coarsest, 4), 0.15);
}

pk_status pk_pick(pk_picker *picker, const double *mz, const double *intensity, size_t count,
                  const pk_peak **peaks, size_t *peak_count, pk_error *error)
{
    enum { FEWEST_POINTS = 3 };
    *peaks = NULL;
    *peak_count = picker->count = 0;
    PK_TRY(pk_check_points(mz, intensity, count, error));
    pk_points points = pk_points_of_ions((pk_points){mz, intensity, count});
    if (points.count < FEWEST_POINTS)
        return PK_OK;
    pk_arena_reset(&picker->arena);
    PK_TRY(pk_repair_points(&points, &picker->arena, error));
    pk_tolerance width = picker->options.width;
    scene view = {.trend = width.value > 0 ? pk_trend_from_width(width) : pk_estimate_shape_briefly(points)};

    view.sampling_error = sampling_error(points, &view.trend);
    view.trend.log_fwhm[0] += view.sampling_error / 2; /* interpolation widens the peaks */

    if (view.trend.from_patterns)
        view.trend.log_fwhm[0] += SHOULDER_MARGIN;
    PK_TRY(pk_grid_from_profile(points, &view.trend, &picker->arena, &view.grid, error));
    PK_TRY(pk_picking_noise(&view.grid, &picker->arena, &view.noise, error));
    PK_TRY(pick_grid(picker, &view, error));
    picker->trend = view.trend;
    *peaks = picker->peaks;
    *peak_count = picker->count;
    return PK_OK;
}

const pk_shape_trend *pk_picker_trend(const pk_picker *picker)
{
    return &picker->trend;
}
