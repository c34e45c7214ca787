#include "signal/pick/sum_fit.h"

#include "numeric/levenberg.h"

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
static const double WIDTH_SLACK = 0.05;
static const double SKEW_SLACK = 0.02;
/* No curve is right to better than this share of its height. */
static const double SHAPE_ERROR = 0.005;

typedef struct problem {
    const pk_sum_signal *signal;
    const pk_placed_curve *start;
    size_t count, per_peak; /* the parameters from per_peak on are held */
} problem;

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
    double gain = 1 / (1 - box->whitening); /* makes up for the noise that whitening takes out */
    for (size_t i = 0; i < signal->count; i++) {
        const float *y = box->residual + signal->first + i;
        double level = pk_max((y[-1] + y[0] + y[1]) / 3, 0),
               shape_error = pk_max(SHAPE_ERROR, box->sampling_error / 2) * level;
        signal->value[i] = y[0];
        signal->weight[i] =
            gain / sqrt(box->noise * box->noise + box->counting * level + shape_error * shape_error);
    }
}

void pk_sum_subtract(pk_box *box, pk_box_peak *peaks, size_t count)
{
    for (size_t p = 0; p < count; p++)
        pk_curve_add(&peaks[p].fit, -1, box->residual);
    for (pk_box_peak *peak = peaks; peak < peaks + count; peak++) {
        float misfit = 0, signal = 0, slope;
        size_t top = (size_t)(peak->fit.position + 0.5);
        for (size_t cell = top - PK_SUM_FLANK; cell <= top + PK_SUM_FLANK; cell++) {
            float residual = box->residual[cell],
                  own = residual + pk_curve_at(&peak->fit, (double)cell, &slope);
            misfit += residual * residual;
            signal += own * own;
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

static void add_penalties(const problem *fit, size_t index, const double *parameters,
                          pk_normal_equations *equations)
{
    const double ROWS[PER_PEAK][PER_PEAK] = {{1 / POSITION_SLACK, 0, 0, 0},
                                             {0, 1 / HEIGHT_SLACK, 0, 0},
                                             {0, 0, 0.5 / WIDTH_SLACK, 0.5 / WIDTH_SLACK},
                                             {0, 0, 1 / SKEW_SLACK, -1 / SKEW_SLACK}};
    size_t at = index * fit->per_peak;
    for (size_t row = 0; row < fit->per_peak; row++) {
        double derivatives[MOST_PARAMETERS] = {0}, penalty = 0;
        for (size_t i = 0; i < fit->per_peak; i++) {
            derivatives[at + i] = ROWS[row][i];
            penalty += ROWS[row][i] * parameters[at + i];
        }
        pk_normal_equations_add(equations, -penalty, derivatives);
    }
}

/* The model's derivatives at one cell, followed by the residual. */
static void fill_row(const problem *fit, const pk_placed_curve *placed, size_t i, double *row)
{
    double cell = (double)(fit->signal->first + i), residual = fit->signal->value[i];
    for (size_t p = 0; p < fit->count; p++, row += fit->per_peak) {
        float slope, value = pk_curve_at(&placed[p], cell, &slope);
        double distance = cell - placed[p].position;
        int side = distance > 0;
        row[POSITION] = -slope / placed[p].width[side];
        row[HEIGHT] = value;
        if (fit->per_peak == PER_PEAK) {
            row[LEFT_WIDTH + side] = row[POSITION] * distance;
            row[RIGHT_WIDTH - side] = 0;
        }
        residual -= value;
    }
    *row = residual;
}

static bool add_cells(const void *context, const double *parameters, pk_normal_equations *equations)
{
    const problem *fit = context;
    pk_placed_curve placed[PK_SUM_PEAKS];
    for (size_t p = 0; p < fit->count; p++) {
        if (!place(fit, p, parameters, &placed[p]))
            return false;
        add_penalties(fit, p, parameters, equations);
    }
    size_t size = fit->count * fit->per_peak;
    double rows[3][MOST_PARAMETERS + 1], white[MOST_PARAMETERS + 1];
    fill_row(fit, placed, 0, rows[0]);
    fill_row(fit, placed, 1, rows[1]);
    for (size_t i = 1; i + 1 < fit->signal->count; i++) {
        double *before = rows[(i - 1) % 3], *here = rows[i % 3], *after = rows[(i + 1) % 3];
        fill_row(fit, placed, i + 1, after);
        for (size_t j = 0; j <= size; j++)
            white[j] = fit->signal->weight[i] * (here[j] - fit->signal->whitening * (before[j] + after[j]));
        pk_normal_equations_add(equations, white[size], white);
    }
    return true;
}

double pk_sum_misfit(const pk_sum_signal *signal, const pk_placed_curve *curves, size_t count)
{
    double residual[PK_SUM_CELLS], sum = 0;
    for (size_t i = 0; i < signal->count; i++) {
        float slope;
        residual[i] = signal->value[i];
        for (size_t p = 0; p < count; p++)
            residual[i] -= pk_curve_at(&curves[p], (double)(signal->first + i), &slope);
    }
    for (size_t i = 1; i + 1 < signal->count; i++) {
        double white =
            signal->weight[i] * (residual[i] - signal->whitening * (residual[i - 1] + residual[i + 1]));
        sum += white * white;
    }
    return sum;
}

/* A whitened fit sees the bends of the signal, and hardly its level. */
static void match_level(const pk_sum_signal *signal, pk_placed_curve *curves, size_t count)
{
    double cross = 0, squares = 0;
    for (size_t i = 0; i < signal->count; i++) {
        float model = 0, slope;
        for (size_t p = 0; p < count; p++)
            model += pk_curve_at(&curves[p], (double)(signal->first + i), &slope);
        cross += model * signal->value[i];
        squares += (double)model * model;
    }
    for (size_t p = 0; p < count && cross > 0; p++)
        curves[p].height *= (float)(cross / squares);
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
    double misfit = pk_sum_misfit(signal, curves, count);
    if (signal->whitening > 0)
        match_level(signal, curves, count);
    return misfit;
}
