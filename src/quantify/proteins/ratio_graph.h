/* Levels from measured differences between pairs of them, by least squares. */
#ifndef PK_QUANTIFY_PROTEINS_RATIO_GRAPH_H
#define PK_QUANTIFY_PROTEINS_RATIO_GRAPH_H

#include "core/error.h"
#include "core/memory.h"

typedef struct pk_ratio_graph {
    size_t size;
    double *laplacian, *levels;
    uint32_t *sets; /* of the nodes that differences connect; after solving, each node's root */
} pk_ratio_graph;

/* Labelled samples of one mixture go through the instrument together, so the far less precise ratios to
 * other samples must not bend theirs. `mixtures` is NULL without labels. */
static inline double pk_weight_of_pair(const size_t *mixtures, size_t a, size_t b)
{
    return !mixtures || mixtures[a] == mixtures[b] ? 1 : 1e-3;
}

pk_status pk_ratio_graph_start(pk_ratio_graph *graph, size_t size, pk_arena *arena, pk_error *error);
/* Level `a` less level `b`. The weight is above 0. */
void pk_ratio_graph_add(pk_ratio_graph *graph, size_t a, size_t b, double difference, double weight);
/* Fills the levels, whose mean is 0 in each connected set. */
void pk_ratio_graph_solve(pk_ratio_graph *graph);

#endif
