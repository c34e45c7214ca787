#include "numeric/robust_fit.h"

#include "core/range.h"
#include "numeric/cholesky.h"

#include <math.h>
#include <string.h>

enum { TERMS = PK_MOST_POLYNOMIAL_TERMS, MOST_ROUNDS = 60 };
/* Residuals below this share of the mean one count as that size, which keeps the weights finite. */
static const double SMALLEST_RESIDUAL = 1e-3;
static const double CONVERGED = 1e-5;

double pk_polynomial(const double *coefficients, size_t terms, double x)
{
    double sum = 0;
    while (terms--)
        sum = sum * x + coefficients[terms];
    return sum;
}

/* Least squares, reweighted by the inverse residuals until it settles (Schlossmacher 1973). */
double pk_fit_absolute(const double *x, const double *y, const double *weight, size_t count, size_t terms,
                       double *coefficients)
{
    double loss = INFINITY, smallest = 0;
    memset(coefficients, 0, terms * sizeof *coefficients);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        double matrix[TERMS * TERMS] = {0}, step[TERMS] = {0}, total_weight = 0;
        for (size_t i = 0; i < count; i++) {
            double residual = y[i] - pk_polynomial(coefficients, terms, x[i]), given = weight ? weight[i] : 1;
            double share = round ? given / pk_max(fabs(residual), smallest) : given;
            double powers[TERMS] = {1, x[i], x[i] * x[i], x[i] * x[i] * x[i]};
            total_weight += given;
            for (size_t row = 0; row < terms; row++) {
                step[row] += share * powers[row] * residual;
                for (size_t column = 0; column <= row; column++)
                    matrix[row * terms + column] += share * powers[row] * powers[column];
            }
        }
        if (!pk_cholesky_factor(matrix, terms))
            break;
        pk_cholesky_solve(matrix, terms, step);
        for (size_t term = 0; term < terms; term++)
            coefficients[term] += step[term];
        double before = loss;
        loss = 0;
        for (size_t i = 0; i < count; i++)
            loss += (weight ? weight[i] : 1) * fabs(y[i] - pk_polynomial(coefficients, terms, x[i]));
        smallest = SMALLEST_RESIDUAL * loss / total_weight;
        if (loss == 0 || before - loss < CONVERGED * loss)
            break;
    }
    return loss;
}
