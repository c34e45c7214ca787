#include "signal/pick/sum_fit.h"

#include "signal/columns.h"

#include <math.h>
#include <string.h>

/* Each peak's move, and the logarithms of the factors on its height and half widths. */
enum { POSITION, HEIGHT, LEFT_WIDTH, RIGHT_WIDTH, PER_PEAK };
enum { MOST_PARAMETERS = PK_SUM_PEAKS * PER_PEAK, MOST_STEPS = 25 };
static const double TOLERANCE = 5e-3, NARROWEST_HALF = 0.25;
/* Each of these costs as much as one cell that is off by its noise: a move in cells, and a change of the
 * logarithm of the height, of the width, and of the ratio of the half widths. */
static const double POSITION_SLACK = 1.0;
static const double HEIGHT_SLACK = 1.0;
static const double WIDTH_SLACK = 0.03;
static const double SKEW_SLACK = 0.02;
/* No curve is right to better than this share of its height. */
static const float SHAPE_ERROR = 0.01F;

enum { BLOCK = PK_CURVE_BLOCK, ROOM = PK_SUM_CELLS + BLOCK };
_Static_assert((int)PK_SUM_CELLS <= (int)PK_LONGEST_COLUMN, "a column holds the cells");

typedef struct problem {
    const pk_sum_signal *signal;
    const pk_placed_curve *start;
    size_t count, per_peak; /* the parameters from per_peak on are held */
} problem;

static size_t whole_blocks(size_t cells)
{
    return (cells + BLOCK - 1) / BLOCK * BLOCK;
}

void pk_sum_take(pk_box *box, const pk_box_peak *peaks, size_t count, pk_sum_signal *signal)
{
    double low = INFINITY, high = 0;
    for (size_t p = 0; p < count; p++) {
        pk_curve_add(&peaks[p].fit, 1, box->residual);
        low = pk_min(low, peaks[p].fit.position);
        high = pk_max(high, peaks[p].fit.position);
    }
    signal->first = (size_t)(low + 0.5) - PK_SUM_FLANK;
    signal->count = (size_t)(high + 0.5) + PK_SUM_FLANK + 1 - signal->first;
    signal->count = signal->count < PK_SUM_CELLS ? signal->count : PK_SUM_CELLS;
    signal->whitening = box->whitening;
    signal->cpu = box->cpu;
    float gain = 1 / (1 - box->whitening); /* makes up for the noise that whitening takes out */
    float shape_error = pk_maxf(SHAPE_ERROR, box->sampling_error / 2), noise = box->noise,
          counting = box->counting;
    const float *y = box->residual + signal->first;
    int weighed = (int)signal->count - 2, end = (int)whole_blocks(signal->count);
    memcpy(signal->value, y, (size_t)end * sizeof *y);
    for (int i = 0; i < end; i++) {
        float level = pk_maxf((y[i] + y[i + 1] + y[i + 2]) / 3, 0), misfit = shape_error * level;
        float weight = gain / sqrtf(noise * noise + counting * level + misfit * misfit);
        signal->weight[i] = i < weighed ? weight : 0;
    }
}

void pk_sum_subtract(pk_box *box, pk_box_peak *peaks, size_t count)
{
    for (size_t p = 0; p < count; p++)
        pk_curve_add(&peaks[p].fit, -1, box->residual);
    for (pk_box_peak *peak = peaks; peak < peaks + count; peak++) {
        float misfit = 0, signal = 0, own[BLOCK];
        ptrdiff_t first = (ptrdiff_t)(peak->fit.position + 0.5) - PK_SUM_FLANK;
        pk_curve_draw(&peak->fit, (float)((double)first - peak->fit.position), own);
        for (int i = 0; i <= 2 * PK_SUM_FLANK; i++) {
            float residual = box->residual[first + i];
            misfit += residual * residual;
            signal += (residual + own[i]) * (residual + own[i]);
        }
        peak->quality = misfit < signal ? 1 - misfit / signal : 0;
    }
}

static bool place(const problem *fit, size_t index, const double *all_parameters, pk_placed_curve *placed)
{
    const double *parameters = all_parameters + index * fit->per_peak;
    *placed = fit->start[index];
    placed->position += parameters[POSITION];
    placed->height *= expf((float)parameters[HEIGHT]);
    for (size_t i = LEFT_WIDTH; i < fit->per_peak; i++)
        placed->width[i - LEFT_WIDTH] *= expf((float)parameters[i]);
    return fabs(parameters[POSITION]) < PK_CELLS_PER_FWHM &&
           pk_min(placed->width[PK_LEFT], placed->width[PK_RIGHT]) >= NARROWEST_HALF &&
           pk_max(placed->width[PK_LEFT], placed->width[PK_RIGHT]) <= PK_WIDEST_HALF;
}

/* Penalises one parameter, or with a `partner` of 1 or -1 its sum with the next one, or their difference. */
static void add_penalty(pk_normal_equations *equations, const double *parameters, size_t at, double partner,
                        double slack)
{
    double weight = 1 / (slack * slack),
           off = parameters[at] + (partner != 0 ? partner * parameters[at + 1] : 0);
    double *diagonal = equations->matrix + at * equations->size + at;
    equations->cost += weight * off * off;
    equations->gradient[at] -= weight * off;
    *diagonal += weight;
    if (partner != 0) {
        equations->gradient[at + 1] -= partner * weight * off;
        diagonal[equations->size] += partner * weight;
        diagonal[equations->size + 1] += weight;
    }
}

/* From the second of the `values` on, which reach two beyond `end`. */
PK_KERNEL_BODY void whiten(const pk_sum_signal *signal, const float *values, size_t first, size_t end,
                           float *restrict white)
{
    for (size_t i = first; i < end; i++)
        white[i] = signal->weight[i] * (values[i + 1] - signal->whitening * (values[i] + values[i + 2]));
}

/* Fills a peak's columns, and subtracts it from the residual. */
PK_KERNEL_BODY void draw_peak(const problem *fit, const pk_placed_curve *placed,
                              pk_model_column *restrict columns, float *restrict residual)
{
    const pk_sum_signal *signal = fit->signal;
    const float *reach = placed->curve->reach;
    float drawn[PER_PEAK][ROOM], apex = (float)(placed->position - (double)(ptrdiff_t)signal->first);
    size_t all = whole_blocks(signal->count);
    size_t first = (size_t)pk_clampf(apex - reach[PK_LEFT] * placed->width[PK_LEFT] - 2, 0, (float)all - 1) /
                   BLOCK * BLOCK;
    size_t end = whole_blocks((size_t)pk_clampf(apex + reach[PK_RIGHT] * placed->width[PK_RIGHT] + 1,
                                                (float)first + 1, (float)all));
    size_t at = first;
    do {
        float start = (float)(int)at - apex;
        pk_curve_draw(placed, start, drawn[HEIGHT] + at);
        pk_curve_draw_shifts(placed, start, drawn[HEIGHT] + at, drawn[POSITION] + at);
#pragma GCC unroll 2
        for (int i = 0; i < BLOCK; i++) {
            float distance = start + (float)i, by_width = drawn[POSITION][at + (size_t)i] * distance;
            drawn[LEFT_WIDTH][at + (size_t)i] = distance > 0 ? 0 : by_width;
            drawn[RIGHT_WIDTH][at + (size_t)i] = distance > 0 ? by_width : 0;
            residual[at + (size_t)i] -= drawn[HEIGHT][at + (size_t)i];
        }
    } while ((at += BLOCK) < end);
    for (size_t i = 0; i < fit->per_peak; i++) {
        memset(drawn[i] + end, 0, 2 * sizeof(float));
        if (end - first < all)
            memset(columns[i].value, 0, sizeof columns[i].value);
        columns[i].first = first;
        columns[i].end = pk_whole_blocks(signal->count - 2 < end ? signal->count - 2 : end);
        whiten(signal, drawn[i], first, end, columns[i].value);
    }
}

PK_KERNEL_BODY void fill_columns(const problem *fit, const pk_placed_curve *placed, pk_model_column *columns)
{
    float residual[ROOM] = {0};
    size_t all = whole_blocks(fit->signal->count);
    memcpy(residual, fit->signal->value, all * sizeof *residual);
    for (size_t p = 0; p < fit->count; p++, columns += fit->per_peak)
        draw_peak(fit, &placed[p], columns, residual);
    columns->first = 0;
    columns->end = pk_whole_blocks(fit->signal->count - 2);
    whiten(fit->signal, residual, 0, all, columns->value);
}
PK_KERNEL(fill_columns, (const problem *fit, const pk_placed_curve *placed, pk_model_column *columns),
          (fit, placed, columns))

static bool add_cells(const void *context, const double *parameters, pk_normal_equations *equations)
{
    const problem *fit = context;
    pk_placed_curve placed[PK_SUM_PEAKS];
    for (size_t p = 0, at = 0; p < fit->count; p++, at += fit->per_peak) {
        if (!place(fit, p, parameters, &placed[p]))
            return false;
        add_penalty(equations, parameters, at + POSITION, 0, POSITION_SLACK);
        add_penalty(equations, parameters, at + HEIGHT, 0, HEIGHT_SLACK);
        if (fit->per_peak == PER_PEAK) {
            add_penalty(equations, parameters, at + LEFT_WIDTH, 1, 2 * WIDTH_SLACK);
            add_penalty(equations, parameters, at + LEFT_WIDTH, -1, SKEW_SLACK);
        }
    }
    pk_model_column columns[MOST_PARAMETERS + 1];
    PK_DISPATCH(fit->signal->cpu, fill_columns)(fit, placed, columns);
    pk_add_columns(equations, columns);
    return true;
}

static void draw_sum(const pk_sum_signal *signal, const pk_placed_curve *curves, size_t count,
                     float *restrict model)
{
    for (size_t at = 0; at < signal->count; at += BLOCK) {
        memset(model + at, 0, BLOCK * sizeof *model);
        for (size_t p = 0; p < count; p++) {
            float values[BLOCK];
            pk_curve_draw(&curves[p], (float)((double)(signal->first + at) - curves[p].position), values);
            for (size_t i = 0; i < BLOCK; i++)
                model[at + i] += values[i];
        }
    }
}

static double misfit_of(const pk_sum_signal *signal, const float *model)
{
    float residual[PK_SUM_CELLS] = {0}, white[PK_SUM_CELLS], sum = 0;
    for (size_t i = 0; i < signal->count; i++)
        residual[i] = signal->value[i] - model[i];
    whiten(signal, residual, 0, signal->count - 2, white);
    for (size_t i = 0; i < signal->count - 2; i++)
        sum += white[i] * white[i];
    return sum;
}

double pk_sum_misfit(const pk_sum_signal *signal, const pk_placed_curve *curves, size_t count)
{
    float model[PK_SUM_CELLS];
    draw_sum(signal, curves, count, model);
    return misfit_of(signal, model);
}

/* A whitened fit sees the bends of the signal, and hardly its level. */
static void match_level(const pk_sum_signal *signal, const float *model, pk_placed_curve *curves,
                        size_t count)
{
    float cross = 0, squares = 0;
    for (size_t i = 0; i < signal->count; i++) {
        cross += model[i] * signal->value[i];
        squares += model[i] * model[i];
    }
    for (size_t p = 0; p < count && cross > 0 && squares > 0; p++)
        curves[p].height *= cross / squares;
}

double pk_sum_fit(const pk_sum_signal *signal, pk_placed_curve *curves, size_t count, bool free_widths)
{
    pk_placed_curve start[PK_SUM_PEAKS];
    memcpy(start, curves, count * sizeof *start);
    problem fit = {signal, start, count, free_widths ? PER_PEAK : LEFT_WIDTH};
    double parameters[MOST_PARAMETERS] = {0};
    pk_levenberg(add_cells, &fit, parameters, count * fit.per_peak, TOLERANCE, MOST_STEPS);
    for (size_t p = 0; p < count; p++)
        place(&fit, p, parameters, &curves[p]);
    float model[PK_SUM_CELLS];
    draw_sum(signal, curves, count, model);
    if (signal->whitening > 0)
        match_level(signal, model, curves, count);
    return misfit_of(signal, model);
}
