/* Least squares on a changing choice of sparse columns. Chosen columns that overlap form a cluster, and a
 * cluster is solved again only when it has changed. */
#ifndef PK_NUMERIC_NNLS_SPARSE_SYSTEM_H
#define PK_NUMERIC_NNLS_SPARSE_SYSTEM_H

#include "core/memory.h"
#include "numeric/nnls/sparse.h"

typedef struct pk_system_column {
    double target; /* its product with the data */
    float energy;  /* and with itself */
    bool chosen;
    bool stale; /* set by the caller when it chooses the column; spreads to the column's cluster */

    bool is_known;
    uint32_t met_by, rank;
    struct pk_column_overlap *overlaps; /* with the known columns before it */
} pk_system_column;

typedef struct pk_sparse_system {
    const pk_sparse_column *columns;
    pk_system_column *state;
    size_t count;
    double negligible;
    size_t first_block, block_count; /* of eight rows */

    /* After a solve: the chosen columns that are stale, and their coefficients. */
    uint32_t *members;
    double *solution;
    size_t member_count;

    pk_arena *arena;
    pk_cpu_level cpu;
    struct pk_block_user **users;
    uint32_t *parent, *next;
} pk_sparse_system;

/* `columns` are in the order of their first blocks. No column is chosen, and target and energy are left to
 * the caller. Slight overlaps would join all columns into one cluster, so one is left out if it changes a
 * product with the residual, at length 1, by less than `negligible`. Both functions return false when out of
 * memory. */
bool pk_system_start(pk_sparse_system *system, const pk_sparse_column *columns, size_t count,
                     double negligible, pk_cpu_level cpu, pk_arena *arena);

/* Coefficients may have any sign. A column that the others already span gets 0. */
bool pk_system_solve(pk_sparse_system *system);

#endif
