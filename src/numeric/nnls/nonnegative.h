/* Fits data by a non-negative combination of sparse columns (Slawski et al. 2012, eq. 7).
 *
 * The problem falls into sets of columns that share no rows. Each is solved by an active set method
 * (active_set.h), whose least-squares steps (sparse_system.h) factor only the columns that have changed. */
#ifndef PK_NUMERIC_NNLS_NONNEGATIVE_H
#define PK_NUMERIC_NNLS_NONNEGATIVE_H

#include "core/error.h"
#include "core/memory.h"
#include "numeric/nnls/sparse.h"

typedef enum pk_loss { PK_SQUARED_LOSS, PK_ABSOLUTE_LOSS } pk_loss;

typedef struct pk_nonnegative_problem {
    const pk_sparse_column *columns; /* in any order */
    size_t column_count, row_count;  /* the second is a multiple of 8 */
    pk_loss loss;

    /* A column stays out while its product with the residual, at length 1, is below this. With the absolute
     * loss, residuals below a tenth of it are treated as in least squares; single precision
     * needs it above a ten-thousandth of the data. */
    double tolerance;
    pk_cpu_level cpu;
} pk_nonnegative_problem;

/* `x` holds a start that is not negative, and `residual` the data less the start's fit; both are updated.
 * Sets of columns that share no rows are solved apart. */
pk_status pk_solve_nonnegative(const pk_nonnegative_problem *problem, pk_arena *arena, double *x,
                               float *residual, pk_error *error);

#endif
