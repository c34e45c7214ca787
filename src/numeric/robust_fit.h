/* Polynomial regression that outliers cannot pull far. */
#ifndef PK_NUMERIC_ROBUST_FIT_H
#define PK_NUMERIC_ROBUST_FIT_H

#include "peakline/base.h"

enum { PK_MOST_POLYNOMIAL_TERMS = 4 };

/* Least absolute deviation: minimises the sum of weight * |y - polynomial(x)|, and returns that sum; infinite
 * if the points do not determine the polynomial. Coefficients start with the constant. `weight` may be NULL.
 * Centre x near zero. */
double pk_fit_absolute(const double *x, const double *y, const double *weight, size_t count, size_t terms,
                       double *coefficients);

static inline double pk_polynomial(const double *coefficients, size_t terms, double x)
{
    double sum = 0;
    while (terms--)
        sum = sum * x + coefficients[terms];
    return sum;
}

#endif
