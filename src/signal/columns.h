/* A least-squares model given column by column, in single precision, so that vector code takes it in blocks.
 */
#ifndef PK_SIGNAL_COLUMNS_H
#define PK_SIGNAL_COLUMNS_H

#include "numeric/levenberg.h"

enum { PK_COLUMN_BLOCK = 4, PK_LONGEST_COLUMN = 80 };

typedef struct pk_model_column {
    _Alignas(PK_COLUMN_BLOCK * sizeof(float)) float value[PK_LONGEST_COLUMN];
    size_t first, end; /* whole blocks; outside them it is 0 */
} pk_model_column;

static inline size_t pk_whole_blocks(size_t count)
{
    return (count + PK_COLUMN_BLOCK - 1) / PK_COLUMN_BLOCK * PK_COLUMN_BLOCK;
}

/* The columns are the derivatives by each parameter, and then the residuals. */
void pk_add_columns(pk_normal_equations *equations, const pk_model_column *columns);

#endif
