/* Non-negative least squares for a small dense matrix, by the solver of nonnegative.h. */
#ifndef PK_NUMERIC_NNLS_DENSE_H
#define PK_NUMERIC_NNLS_DENSE_H

#include "core/memory.h"

/* `matrix` is row-major, with no column of zeros. `x` is good to a millionth of the largest datum. The arena
 * is left as it was. */
pk_status pk_solve_dense_nonnegative(const double *matrix, size_t rows, size_t columns, const double *data,
                                     pk_arena *arena, double *x, pk_error *error);

#endif
