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

void pk_cholesky_solve(const double *factor, size_t size, double *vector)
{
    for (size_t i = 0; i < size; i++) {
        double sum = vector[i];
        for (size_t k = 0; k < i; k++)
            sum -= factor[i * size + k] * vector[k];
        vector[i] = sum / factor[i * size + i];
    }
    for (size_t i = size; i-- > 0;) {
        vector[i] /= factor[i * size + i];
        for (size_t k = 0; k < i; k++)
            vector[k] -= factor[i * size + k] * vector[i];
    }
}
