#include "quantify/proteins/maxlfq.h"

#include "numeric/order.h"
#include "quantify/proteins/ratio_graph.h"

#include <math.h>

/* `logs` has the ions of one sample after another. */
static void compare_samples(const double *logs, size_t ions, const size_t *mixtures, double *ratios,
                            pk_ratio_graph *graph)
{
    for (size_t a = 0; a < graph->size; a++)
        for (size_t b = 0; b < a; b++) {
            size_t count = 0;
            for (size_t i = 0; i < ions; i++)
                count += !isnan(ratios[count] = logs[a * ions + i] - logs[b * ions + i]);
            if (count)
                pk_ratio_graph_add(graph, a, b, pk_median(ratios, count), pk_weight_of_pair(mixtures, a, b));
        }
}

typedef struct sample_set {
    size_t samples;
    double total, fitted;
} sample_set;

static void scale_largest_set(const pk_ratio_graph *graph, sample_set *sets, double *profile)
{
    size_t best = 0;
    for (size_t k = 0; k < graph->size; k++) {
        sample_set *set = &sets[graph->sets[k]];
        set->samples += profile[k] > 0;
        set->total += profile[k];
        set->fitted += exp(graph->levels[k]);
    }
    for (size_t k = 0; k < graph->size; k++)
        if (sets[k].samples != sets[best].samples ? sets[k].samples > sets[best].samples
                                                  : sets[k].total > sets[best].total)
            best = k;
    for (size_t k = 0; k < graph->size; k++)
        profile[k] = graph->sets[k] == best && profile[k] > 0
                         ? exp(graph->levels[k]) * sets[best].total / sets[best].fitted
                         : NAN;
}

pk_status pk_maxlfq(const double *table, size_t ions, size_t samples, const size_t *mixtures, pk_arena *arena,
                    double *profile, pk_error *error)
{
    if (ions == 1) {
        for (size_t k = 0; k < samples; k++)
            profile[k] = table[k] > 0 ? table[k] : NAN;
        return PK_OK;
    }
    pk_arena_mark mark = pk_arena_save(arena);
    pk_ratio_graph graph;
    PK_TRY(pk_ratio_graph_start(&graph, samples, arena, error));
    double *logs = PK_TAKE(arena, double, ions *(samples + 1));
    sample_set *sets = PK_TAKE_ZEROED(arena, sample_set, samples);
    if (!logs || !sets)
        return PK_FAIL_MEMORY(error);
    for (size_t k = 0; k < samples; k++) {
        profile[k] = 0;
        for (size_t i = 0; i < ions; i++) {
            double value = table[i * samples + k];
            logs[k * ions + i] = value > 0 ? log(value) : NAN;
            profile[k] += fmax(value, 0);
        }
    }
    compare_samples(logs, ions, mixtures, logs + ions * samples, &graph);
    pk_ratio_graph_solve(&graph);
    scale_largest_set(&graph, sets, profile);
    pk_arena_restore(arena, mark);
    return PK_OK;
}
