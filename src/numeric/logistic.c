#include "numeric/logistic.h"

#include "core/model/range.h"
#include "numeric/cholesky.h"

#include <math.h>
#include <string.h>

/* A standard normal prior on each weight of a standardised feature. */
static const double RIDGE = 1;
static const double CONVERGED = 1e-2;
enum { MAX_STEPS = 30, SIZE = PK_MAX_LOGISTIC_FEATURES + 1 };

static void standardise(double *column, size_t count, size_t stride, double *mean, double *scale)
{
    double sum = 0, squares = 0;
    for (size_t i = 0; i < count; i++)
        sum += column[i * stride];
    *mean = sum / (double)count;
    for (size_t i = 0; i < count; i++)
        squares += (column[i * stride] - *mean) * (column[i * stride] - *mean);
    *scale = squares > 1e-12 * (double)count ? sqrt((double)count / squares) : 0;
    for (size_t i = 0; i < count; i++)
        column[i * stride] = (column[i * stride] - *mean) * *scale;
}

/* One step of Newton's method. Returns the largest change of a weight, or NAN. */
static double improve(const double *rows, const bool *labels, size_t count, size_t width, double *weights)
{
    size_t size = width + 1;
    double hessian[SIZE * SIZE] = {0}, step[SIZE], row[SIZE], largest = 0;
    for (size_t k = 0; k < size; k++) {
        hessian[k * size + k] = RIDGE;
        step[k] = -RIDGE * weights[k];
    }
    row[width] = 1;
    for (size_t i = 0; i < count; i++) {
        memcpy(row, rows + i * width, width * sizeof *row);
        double odds = 0;
        for (size_t k = 0; k < size; k++)
            odds += weights[k] * row[k];
        double chance = 1 / (1 + exp(-odds)), variance = chance * (1 - chance);
        for (size_t k = 0; k < size; k++)
            step[k] += (labels[i] - chance) * row[k];
        /* Rows far from the boundary do not bend the likelihood. */
        for (size_t k = 0; k < size && variance > 1e-6; k++)
            for (size_t j = 0; j <= k; j++)
                hessian[k * size + j] += variance * row[k] * row[j];
    }
    if (!pk_cholesky_factor(hessian, size))
        return NAN;
    pk_cholesky_solve(hessian, size, step);
    for (size_t k = 0; k < size; k++) {
        weights[k] += step[k];
        largest = pk_max(largest, fabs(step[k]));
    }
    return largest;
}

bool pk_fit_logistic(double *rows, const bool *labels, size_t count, size_t width, double *weights)
{
    double mean[SIZE], scale[SIZE], change = INFINITY;
    memset(weights, 0, (width + 1) * sizeof *weights);
    for (size_t k = 0; k < width; k++)
        standardise(rows + k, count, width, &mean[k], &scale[k]);
    for (int step = 0; step < MAX_STEPS && change > CONVERGED; step++)
        change = improve(rows, labels, count, width, weights);
    for (size_t k = 0; k < width; k++) {
        weights[k] *= scale[k];
        weights[width] -= weights[k] * mean[k];
    }
    return change <= CONVERGED;
}
