#include "quantify/proteins/ratio_graph.h"

#include "numeric/cholesky.h"
#include "numeric/disjoint_sets.h"

pk_status pk_ratio_graph_start(pk_ratio_graph *graph, size_t size, pk_arena *arena, pk_error *error)
{
    *graph = (pk_ratio_graph){size, PK_TAKE_ZEROED(arena, double, size *size),
                              PK_TAKE_ZEROED(arena, double, size), PK_TAKE(arena, uint32_t, size)};
    if (!graph->laplacian || !graph->levels || !graph->sets)
        return PK_FAIL_MEMORY(error);
    for (uint32_t i = 0; i < size; i++)
        graph->sets[i] = i;
    return PK_OK;
}

void pk_ratio_graph_add(pk_ratio_graph *graph, size_t a, size_t b, double difference, double weight)
{
    size_t size = graph->size;
    graph->laplacian[a * size + a] += weight;
    graph->laplacian[b * size + b] += weight;
    graph->laplacian[a > b ? a * size + b : b * size + a] -= weight;
    graph->levels[a] += weight * difference;
    graph->levels[b] -= weight * difference;
    uint32_t root = pk_find_root(graph->sets, (uint32_t)b);
    graph->sets[pk_find_root(graph->sets, (uint32_t)a)] = root;
}

/* Differences leave each set's mean open. A penalty on its square fixes it at 0, changes nothing else, and
 * makes the matrix positive definite. */
void pk_ratio_graph_solve(pk_ratio_graph *graph)
{
    for (uint32_t a = 0; a < graph->size; a++) {
        graph->sets[a] = pk_find_root(graph->sets, a);
        for (size_t b = 0; b <= a; b++)
            graph->laplacian[a * graph->size + b] += graph->sets[a] == graph->sets[b];
    }
    pk_cholesky_factor(graph->laplacian, graph->size);
    pk_cholesky_solve(graph->laplacian, graph->size, graph->levels);
}
