/* Sparse columns that are stored in aligned blocks of eight rows, one vector register each. A peak covers two
 * or three blocks, so products of templates need no index work inside a peak. */
#ifndef PK_NUMERIC_SPARSE_H
#define PK_NUMERIC_SPARSE_H

#include "core/cpu.h"
#include "peakline/base.h"

enum { PK_LANES = 8 };

/* Dense vectors are float arrays from an arena, padded to whole blocks, and viewed as arrays of these. */
typedef float pk_lanes __attribute__((vector_size(PK_LANES * sizeof(float)), aligned(32), may_alias));

typedef struct pk_column {
    size_t count;    /* above 0 */
    uint32_t *block; /* ascending */
    pk_lanes *value;
} pk_column;

PK_KERNEL_BODY float pk_lanes_sum(const pk_lanes *lanes)
{
    typedef float half __attribute__((vector_size(sizeof(pk_lanes) / 2), may_alias));
    half sum = ((const half *)lanes)[0] + ((const half *)lanes)[1];
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

PK_KERNEL_BODY float pk_column_dot_dense(const pk_column *column, const pk_lanes *dense)
{
    pk_lanes sum = {0};
    for (size_t i = 0; i < column->count; i++)
        sum += column->value[i] * dense[column->block[i]];
    return pk_lanes_sum(&sum);
}

PK_KERNEL_BODY float pk_column_dot_self(const pk_column *column)
{
    pk_lanes sum = {0};
    for (size_t i = 0; i < column->count; i++)
        sum += column->value[i] * column->value[i];
    return pk_lanes_sum(&sum);
}

PK_KERNEL_BODY float pk_column_dot(const pk_column *a, const pk_column *b)
{
    pk_lanes sum = {0};
    for (size_t i = 0, j = 0; i < a->count && j < b->count;) {
        uint32_t left = a->block[i], right = b->block[j];
        if (left == right)
            sum += a->value[i] * b->value[j];
        i += left <= right;
        j += right <= left;
    }
    return pk_lanes_sum(&sum);
}

PK_KERNEL_BODY void pk_column_add(const pk_column *column, float factor, pk_lanes *dense)
{
    for (size_t i = 0; i < column->count; i++)
        dense[column->block[i]] += column->value[i] * factor;
}

#endif
