/* The leading principal components of a matrix, by power iteration. */
#ifndef PK_NUMERIC_COMPONENTS_H
#define PK_NUMERIC_COMPONENTS_H

#include "core/memory.h"

/* `matrix` is given row by row, and is overwritten. `scores` gets those of all rows on the first component,
 * then on the second, and so on; `shares` gets each one's share of the variance. False when out of memory. */
bool pk_principal_components(double *matrix, size_t rows, size_t columns, size_t wanted, pk_arena *arena,
                             double *scores, double *shares);

#endif
