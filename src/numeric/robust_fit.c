#include "numeric/robust_fit.h"

#include "core/cpu.h"
#include "core/model/range.h"
#include "numeric/cholesky.h"

#include <math.h>
#include <string.h>

enum { TERMS = PK_MOST_POLYNOMIAL_TERMS, MOST_ROUNDS = 60 };
/* Residuals below this share of the mean one count as that size, which keeps the weights finite. */
static const double SMALLEST_RESIDUAL = 1e-3;
static const double CONVERGED = 1e-5;

/* Least squares, reweighted by the inverse residuals until it settles (Schlossmacher 1973). */
PK_KERNEL_BODY double fit_absolute(const double *x, const double *y, const double *weight, size_t count,
                                   size_t terms, double *restrict coefficients)
{
    double loss = INFINITY, smallest = 0;
    memset(coefficients, 0, terms * sizeof *coefficients);
    for (int round = 0;; round++) {
        double matrix[TERMS * TERMS], step[TERMS] = {0}, moments[2 * TERMS - 1] = {0}, total_weight = 0,
                                      before = loss;
        loss = round ? 0 : INFINITY;
        for (size_t i = 0; i < count; i++) {
            double residual = y[i] - pk_polynomial(coefficients, terms, x[i]), given = weight ? weight[i] : 1;
            double share = round > 1 ? given / pk_max(fabs(residual), smallest) : given;
            total_weight += given;
            loss += given * fabs(residual);
            for (size_t power = 0; power + 1 < 2 * terms; power++) {
                moments[power] += share;
                if (power < terms)
                    step[power] += share * residual;
                share *= x[i];
            }
        }
        if (loss == 0 || (round > 2 && before - loss < CONVERGED * loss) || round == MOST_ROUNDS)
            break;
        smallest = SMALLEST_RESIDUAL * loss / total_weight;
        for (size_t row = 0; row < terms; row++)
            for (size_t column = 0; column <= row; column++)
                matrix[row * terms + column] = moments[row + column];
        if (!pk_cholesky_factor(matrix, terms))
            break;
        pk_cholesky_solve(matrix, terms, step);
        for (size_t term = 0; term < terms; term++)
            coefficients[term] += step[term];
    }
    return loss;
}

double pk_fit_absolute(const double *x, const double *y, const double *weight, size_t count, size_t terms,
                       double *coefficients)
{
    /* With a constant number of terms, the sums stay in registers. */
    switch (terms) {
    case 1:
        return fit_absolute(x, y, weight, count, 1, coefficients);
    case 2:
        return fit_absolute(x, y, weight, count, 2, coefficients);
    case 3:
        return fit_absolute(x, y, weight, count, 3, coefficients);
    default:
        return fit_absolute(x, y, weight, count, terms, coefficients);
    }
}
