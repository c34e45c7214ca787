#include "quantify/proteins/delayed_normalisation.h"

#include "numeric/cholesky.h"
#include "numeric/order.h"
#include "quantify/proteins/ratio_graph.h"

#include <math.h>
#include <string.h>

/* The commonest ratio of fewer ions would say more of them than of the load. */
enum { FEWEST_SHARED_IONS = 10, CENTRING_ROUNDS = 20, JOINT_ROUNDS = 6 };

/* Tukey's biweight ends at this many standard deviations, far below the usual 4.7. Where 40% of the ions
 * change, the scatter is overestimated 1.8 times, and a twofold change must still lie outside at 25%. */
static const double REACH = 1.4, LEAST_SCATTER = 0.01;
/* The joint fit starts from scales that are off where peptides move between fractions, and must reach
 * further. */
static const double JOINT_WIDENING = 1.8;

/* Each sample is compared with its eight next ones and then with ever fewer, as in the paper's fast LFQ. */
static bool are_compared(size_t a, size_t b)
{
    size_t distance = a - b;
    return distance <= 8 || (distance & (distance - 1)) == 0;
}

static bool is_shared(const pk_fraction_row *row, size_t fraction, size_t a, size_t b)
{
    return row->fraction == fraction && row->intensity[a] > 0 && row->intensity[b] > 0;
}

bool pk_can_scale_sample(const pk_fraction_table *table, size_t fraction, size_t sample)
{
    for (size_t other = 0; other < table->samples; other++) {
        bool is_paired =
            other < sample ? are_compared(sample, other) : other > sample && are_compared(other, sample);
        for (size_t i = 0, shared = 0; is_paired && i < table->count; i++)
            if ((shared += is_shared(&table->rows[i], fraction, sample, other)) == FEWEST_SHARED_IONS)
                return true;
    }
    return false;
}

static double biweight(double residual, double reach)
{
    double inside = 1 - residual * residual / (reach * reach);
    return inside > 0 ? inside * inside : 0;
}

/* The centre of the densest part. The shortest interval with a third of the values finds it, and is 0.86
 * standard deviations long if all values are normal. */
static double commonest(double *values, size_t count, double *reach)
{
    pk_sort(values, count);
    size_t span = count / 3 + 1, best = 0;
    for (size_t i = 1; i + span < count; i++)
        best = values[i + span] - values[i] < values[best + span] - values[best] ? i : best;
    *reach = REACH * fmax((values[best + span] - values[best]) / 0.86, LEAST_SCATTER);
    double centre = values[best + span / 2];
    for (int round = 0; round < CENTRING_ROUNDS; round++) {
        double sum = 0, weights = 0;
        for (size_t i = 0; i < count; i++) {
            double weight = biweight(values[i] - centre, *reach);
            sum += weight * values[i];
            weights += weight;
        }
        centre = sum / weights;
    }
    return centre;
}

static pk_status fit_fraction(const pk_fraction_table *table, size_t fraction, double *ratios,
                              pk_arena *arena, double *scales, pk_error *error)
{
    pk_ratio_graph graph;
    PK_TRY(pk_ratio_graph_start(&graph, table->samples, arena, error));
    for (size_t a = 0; a < table->samples; a++)
        for (size_t b = 0; b < a; b++) {
            size_t count = 0;
            for (size_t i = 0; are_compared(a, b) && i < table->count; i++) {
                const float *intensity = table->rows[i].intensity;
                if (is_shared(&table->rows[i], fraction, a, b))
                    ratios[count++] = log((double)intensity[a] / intensity[b]);
            }
            double reach;
            if (count >= FEWEST_SHARED_IONS)
                pk_ratio_graph_add(&graph, a, b, commonest(ratios, count, &reach),
                                   (double)count * pk_weight_of_pair(table->mixtures, a, b));
        }
    pk_ratio_graph_solve(&graph);
    for (size_t k = 0; k < table->samples; k++)
        scales[k] = exp(-graph.levels[k]);
    return PK_OK;
}

/* The normal equations of one Gauss-Newton step in the logarithms of all scales. */
typedef struct joint_fit {
    const pk_fraction_table *table;
    double *scales, *matrix, *step, *ratios;
    size_t size;
} joint_fit;

static size_t end_of_ion(const pk_fraction_table *table, size_t first)
{
    while (++first < table->count && table->rows[first].continues)
        ;
    return first;
}

static size_t unknown_of(const joint_fit *fit, size_t row, size_t sample)
{
    return fit->table->rows[row].fraction * fit->table->samples + sample;
}

static double scaled(const joint_fit *fit, size_t row, size_t sample)
{
    return fmax(fit->table->rows[row].intensity[sample], 0) * fit->scales[unknown_of(fit, row, sample)];
}

/* The residual's derivative by a scale is that fraction's share of the sum. */
static void add_ion(joint_fit *fit, size_t first, size_t end, const size_t pair[2], const double sums[2],
                    double weight)
{
    for (size_t i = 0; i < 2 * (end - first); i++) {
        size_t row = unknown_of(fit, first + i / 2, pair[i % 2]);
        double slope = (i % 2 ? -1 : 1) * scaled(fit, first + i / 2, pair[i % 2]) / sums[i % 2];
        fit->step[row] -= weight * slope * log(sums[0] / sums[1]);
        for (size_t k = 0; k < 2 * (end - first); k++)
            fit->matrix[row * fit->size + unknown_of(fit, first + k / 2, pair[k % 2])] +=
                weight * slope * (k % 2 ? -1 : 1) * scaled(fit, first + k / 2, pair[k % 2]) / sums[k % 2];
    }
}

/* The first pass measures the scatter, and the second adds the ions within it. */
static void add_pair(joint_fit *fit, const size_t pair[2])
{
    size_t count = 0;
    double reach = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t first = 0, end; first < fit->table->count; first = end) {
            double sums[2] = {0, 0};
            end = end_of_ion(fit->table, first);
            for (size_t i = 0; i < 2 * (end - first); i++)
                sums[i % 2] += scaled(fit, first + i / 2, pair[i % 2]);
            if (sums[0] > 0 && sums[1] > 0 && pass)
                add_ion(fit, first, end, pair, sums,
                        biweight(log(sums[0] / sums[1]), JOINT_WIDENING * reach) *
                            pk_weight_of_pair(fit->table->mixtures, pair[0], pair[1]));
            else if (sums[0] > 0 && sums[1] > 0)
                fit->ratios[count++] = log(sums[0] / sums[1]);
        }
        if (pass || count < FEWEST_SHARED_IONS)
            return;
        commonest(fit->ratios, count, &reach);
    }
}

/* Little but the rare ion that changes its fraction compares one fraction with another, so their means are
 * held. A damping of one ion's weight keeps a scale that nothing bears on where it is. */
static void refine(joint_fit *fit)
{
    static const double HOLD = 1e6;
    size_t samples = fit->table->samples;
    memset(fit->matrix, 0, fit->size * fit->size * sizeof *fit->matrix);
    memset(fit->step, 0, fit->size * sizeof *fit->step);
    for (size_t a = 0; a < samples; a++)
        for (size_t b = 0; b < a; b++)
            if (are_compared(a, b))
                add_pair(fit, (size_t[]){a, b});
    for (size_t row = 0; row < fit->size; row++) {
        double *cells = fit->matrix + row * fit->size;
        for (size_t k = row - row % samples; cells[row] > 1 && k <= row; k++)
            cells[k] += k == row || fit->matrix[k * fit->size + k] > HOLD ? HOLD : 0;
        cells[row] += 1;
    }
    if (!pk_cholesky_factor(fit->matrix, fit->size))
        return;
    pk_cholesky_solve(fit->matrix, fit->size, fit->step);
    for (size_t i = 0; i < fit->size; i++)
        fit->scales[i] *= exp(fit->step[i]);
}

pk_status pk_fit_sample_scales(const pk_fraction_table *table, pk_arena *arena, double *scales,
                               pk_error *error)
{
    pk_arena_mark mark = pk_arena_save(arena);
    size_t size = table->samples * table->fractions;
    joint_fit fit = {table,
                     scales,
                     PK_TAKE(arena, double, table->fractions > 1 ? size * size : 0),
                     PK_TAKE(arena, double, size),
                     PK_TAKE(arena, double, table->count),
                     size};
    if (!fit.matrix || !fit.step || !fit.ratios)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < table->fractions; i++)
        PK_TRY(fit_fraction(table, i, fit.ratios, arena, scales + i * table->samples, error));
    for (int round = 0; table->fractions > 1 && round < JOINT_ROUNDS; round++)
        refine(&fit);
    pk_arena_restore(arena, mark);
    return PK_OK;
}
