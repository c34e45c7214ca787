/* Error rates of a list, from its items' error probabilities or from weighted decoys. */
#ifndef PK_NUMERIC_Q_VALUES_H
#define PK_NUMERIC_Q_VALUES_H

#include "core/error.h"
#include "core/memory.h"

/* Turns error probabilities into q-values, in place. `stride` is the distance between two, in bytes. */
pk_status pk_q_values_from_probabilities(double *first, size_t count, size_t stride, pk_arena *scratch,
                                         pk_error *error);

/* The reverse, in place: by how much each item raises the false items that are expected down to it. That is
 * smoothed so that it never falls. */
pk_status pk_probabilities_from_q_values(double *values, size_t count, pk_arena *scratch, pk_error *error);

/* No item with lower odds has this q-value. */
double pk_least_odds_at(double q_value);

typedef struct pk_decoy_hit {
    double score;
    double weight; /* the number of false items that it stands for */
} pk_decoy_hit;

/* Turns scores, of which higher is better, into the least ratio of decoys to items at any threshold that each
 * passes. */
pk_status pk_decoy_rates(double *scores, size_t count, const pk_decoy_hit *decoys, size_t decoy_count,
                         pk_arena *scratch, pk_error *error);

#endif
