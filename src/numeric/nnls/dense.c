#include "numeric/nnls/dense.h"

#include "core/model/range.h"
#include "numeric/nnls/nonnegative.h"

#include <math.h>

static const double PRECISION = 1e-6;

pk_status pk_solve_dense_nonnegative(const double *matrix, size_t rows, size_t columns, const double *data,
                                     pk_arena *arena, double *x, pk_error *error)
{
    double scale = 0;
    for (size_t row = 0; row < rows; row++)
        scale = pk_max(scale, fabs(data[row]));
    for (size_t column = 0; column < columns; column++)
        x[column] = 0;
    if (scale == 0)
        return PK_OK;

    pk_arena_mark mark = pk_arena_save(arena);
    size_t windows = (rows + PK_LANES - 1) / PK_LANES;
    pk_sparse_column *sparse = PK_TAKE(arena, pk_sparse_column, columns);
    pk_lanes *values = PK_TAKE_ZEROED(arena, pk_lanes, columns * windows + 2);
    int32_t *starts = PK_TAKE(arena, int32_t, windows);
    float *residual = PK_TAKE_ZEROED(arena, float, (windows + 1) * PK_LANES);
    if (!sparse || !values || !starts || !residual)
        return PK_FAIL_MEMORY(error);
    for (size_t window = 0; window < windows; window++)
        starts[window] = (int32_t)(window * PK_LANES);
    for (size_t row = 0; row < rows; row++)
        residual[row] = (float)(data[row] / scale);
    for (size_t column = 0; column < columns; column++) {
        sparse[column] = (pk_sparse_column){windows, starts, values + 1 + column * windows};
        for (size_t row = 0; row < rows; row++)
            sparse[column].value[row / PK_LANES][row % PK_LANES] = (float)matrix[row * columns + column];
    }
    pk_nonnegative_problem problem = {sparse,          columns,   windows * PK_LANES,
                                      PK_SQUARED_LOSS, PRECISION, pk_cpu_detect()};
    pk_status status = pk_solve_nonnegative(&problem, arena, x, residual, error);
    for (size_t column = 0; column < columns; column++)
        x[column] *= scale;
    pk_arena_restore(arena, mark);
    return status;
}
