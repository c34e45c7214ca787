#include "numeric/cholesky.h"

#include <math.h>

/* A pivot that has lost this much of its size is rounding noise. */
static const double SINGULAR = 1e-13;

bool pk_cholesky_factor(double *matrix, size_t size)
{
    for (size_t j = 0; j < size; j++) {
        double *pivot_row = matrix + j * size, pivot = pivot_row[j];
        for (size_t k = 0; k < j; k++)
            pivot -= pivot_row[k] * pivot_row[k];
        if (!(pivot > SINGULAR * pivot_row[j]) || !(pivot > 0))
            return false;
        pivot_row[j] = sqrt(pivot);
        double inverse = 1 / pivot_row[j];
        for (size_t i = j + 1; i < size; i++) {
            double *row = matrix + i * size, sum = row[j];
            for (size_t k = 0; k < j; k++)
                sum -= row[k] * pivot_row[k];
            row[j] = sum * inverse;
        }
    }
    return true;
}

static void substitute_forward(const double *factor, size_t size, size_t first, double *vector)
{
    for (size_t i = first; i < size; i++) {
        double sum = vector[i];
        for (size_t k = first; k < i; k++)
            sum -= factor[i * size + k] * vector[k];
        vector[i] = sum / factor[i * size + i];
    }
}

void pk_cholesky_solve(const double *factor, size_t size, double *vector)
{
    substitute_forward(factor, size, 0, vector);
    for (size_t i = size; i-- > 0;) {
        vector[i] /= factor[i * size + i];
        for (size_t k = 0; k < i; k++)
            vector[k] -= factor[i * size + k] * vector[i];
    }
}

double pk_cholesky_variance(const double *factor, size_t size, size_t index, double *work)
{
    for (size_t i = index; i < size; i++)
        work[i] = i == index;
    substitute_forward(factor, size, index, work);
    double sum = 0;
    for (size_t i = index; i < size; i++)
        sum += work[i] * work[i];
    return sum;
}
