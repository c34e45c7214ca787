/* Small dense symmetric systems. They have a few dozen unknowns at most and are solved by the million, where
 * a call into LAPACK costs more than the arithmetic. */
#ifndef PK_NUMERIC_CHOLESKY_H
#define PK_NUMERIC_CHOLESKY_H

#include "peakline/base.h"

/* Replaces the lower triangle of the row-major `matrix` by its Cholesky factor. False if the matrix is not
 * positive definite. */
bool pk_cholesky_factor(double *matrix, size_t size);

/* Replaces the right-hand side by the solution. */
void pk_cholesky_solve(const double *factor, size_t size, double *vector);

#endif
