/* Non-negative least squares on one connected set of sparse columns. See nonnegative.h for whole problems. */
#ifndef PK_NUMERIC_NNLS_ACTIVE_SET_H
#define PK_NUMERIC_NNLS_ACTIVE_SET_H

#include "core/error.h"
#include "core/memory.h"
#include "numeric/nnls/sparse.h"

/* The columns, at least one, are ordered by their first block. `x` holds a start that is not negative, and
 * `residual` the data less the start's fit; both are updated. It stops when no unused column, scaled to
 * length 1, has a product with the residual above `tolerance`. */
pk_status pk_solve_active_set(const pk_sparse_column *columns, size_t count, double tolerance,
                              pk_cpu_level cpu, pk_arena *arena, double *x, float *residual, pk_error *error);

#endif
