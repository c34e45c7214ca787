/* Sparse columns that are stored in windows of eight rows, one vector register each. A window starts at any
 * row, so a Gaussian peak needs only one.
 *
 * An isotope pattern with peaks in rows 101 to 106 and 140 to 145 is two windows:
 *
 *     start = {100, 139}
 *     value = {{0, a, b, c, d, e, f, 0}, {0, g, h, i, j, k, l, 0}}
 *
 * Its product with the data is two vector multiplications, however long the spectrum is. */
#ifndef PK_NUMERIC_NNLS_SPARSE_H
#define PK_NUMERIC_NNLS_SPARSE_H

#include "numeric/lanes.h"

typedef struct pk_sparse_column {
    size_t count;    /* above 0 */
    int32_t *start;  /* ascending, and at least 8 apart */
    pk_lanes *value; /* with a vector's worth of any readable memory on either side */
} pk_sparse_column;

/* Adds the product of two windows to `sum`. The second starts `shift` rows after the first, -8 to 8. */
PK_KERNEL_BODY void pk_add_window_product(pk_lanes *sum, const pk_lanes *first, const pk_lanes *second,
                                          ptrdiff_t shift)
{
    static const int32_t SHARED[3 * PK_LANES] = {[PK_LANES] = -1, -1, -1, -1, -1, -1, -1, -1};
    *sum += *first * PK_WHERE(*(const pk_unaligned_mask *)(SHARED + PK_LANES - shift),
                              PK_LANES_AT((const float *)second - shift));
}

PK_KERNEL_BODY float pk_sparse_dot_dense(const pk_sparse_column *column, const float *dense)
{
    pk_lanes sum = {0};
    for (size_t i = 0; i < column->count; i++)
        sum += column->value[i] * PK_LANES_AT(dense + column->start[i]);
    return pk_lanes_sum(&sum);
}

PK_KERNEL_BODY float pk_sparse_dot_self(const pk_sparse_column *column)
{
    pk_lanes sum = {0};
    for (size_t i = 0; i < column->count; i++)
        sum += column->value[i] * column->value[i];
    return pk_lanes_sum(&sum);
}

PK_KERNEL_BODY float pk_sparse_dot(const pk_sparse_column *a, const pk_sparse_column *b)
{
    pk_lanes sum = {0};
    for (size_t i = 0, j = 0; i < a->count && j < b->count;) {
        ptrdiff_t shift = b->start[j] - a->start[i];
        shift = shift > PK_LANES ? PK_LANES : shift;
        shift = shift < -PK_LANES ? -PK_LANES : shift;
        pk_add_window_product(&sum, &a->value[i], &b->value[j], shift);
        i += shift >= 0;
        j += shift <= 0;
    }
    return pk_lanes_sum(&sum);
}

PK_KERNEL_BODY void pk_sparse_add(const pk_sparse_column *column, float factor, float *dense)
{
    for (size_t i = 0; i < column->count; i++)
        PK_LANES_AT(dense + column->start[i]) += column->value[i] * factor;
}

#endif
