/* Figure 8 and equation 12 of Wolski et al. 2005: Prim's algorithm, repeated on the links that are left, with
 * a tree for each part of the plate that hangs together. */
#include "calibrate/graph.h"

#include "core/model/range.h"

#include <math.h>

enum { REPEATS = 3 };

typedef struct node {
    int round; /* the last in which a tree reached it, from 1 */
    pk_correction to_root;
    double weakest, variance; /* along the path to the root */
    pk_correction sum;        /* of to_root over the rounds, weighted by `weakest` */
    double weight, sum_variance;
} node;

typedef struct forest {
    pk_plate *plate;
    pk_graph graph;
    node *nodes;
    size_t *heap, heap_count; /* links that leave the tree; a lower index is more similar */
    pk_spot_group members;    /* of the tree that is being grown */
} forest;

static void push(forest *trees, size_t link)
{
    size_t at = trees->heap_count++;
    for (; at > 0 && trees->heap[(at - 1) / 2] > link; at = (at - 1) / 2)
        trees->heap[at] = trees->heap[(at - 1) / 2];
    trees->heap[at] = link;
}

static size_t pop(forest *trees)
{
    size_t top = trees->heap[0], last = trees->heap[--trees->heap_count], at = 0;
    for (size_t child = 1; child < trees->heap_count; at = child, child = 2 * at + 1) {
        child += child + 1 < trees->heap_count && trees->heap[child + 1] < trees->heap[child];
        if (trees->heap[child] > last)
            break;
        trees->heap[at] = trees->heap[child];
    }
    trees->heap[at] = last;
    return top;
}

/* Adds a spot, whose path is set, by way of a link. The first round decides what its model says. */
static void reach(forest *trees, size_t spot, const pk_link *link, int round)
{
    node *here = &trees->nodes[spot];
    double weight = pk_min(here->weakest, link->similarity);
    here->round = round;
    here->sum.c0 += weight * here->to_root.c0;
    here->sum.c1 += weight * here->to_root.c1;
    here->weight += weight;
    here->sum_variance += weight * weight * here->variance;
    if (round == 1) {
        pk_plate_spot *member = trees->members.spots[trees->members.count++] = &trees->plate->spots[spot];
        member->model = (pk_spot_model){.basis = PK_BY_TREE,
                                        .correction = member->model.correction,
                                        .matched = link->fit.matched,
                                        .residual_ppm = link->fit.residual_ppm,
                                        .uncertainty = link->fit.uncertainty,
                                        .tree = trees->plate->trees,
                                        .similarity = weight};
    }
    for (size_t i = trees->graph.first[spot]; i < trees->graph.first[spot + 1]; i++)
        if (!trees->graph.links[trees->graph.ends[i]].used)
            push(trees, trees->graph.ends[i]);
}

static void grow(forest *trees, const pk_link *strongest, int round)
{
    trees->nodes[strongest->to].weakest = INFINITY;
    reach(trees, strongest->to, strongest, round);
    while (trees->heap_count > 0) {
        pk_link *link = &trees->graph.links[pop(trees)];
        bool forward = trees->nodes[link->to].round == round;
        size_t spot = forward ? link->from : link->to;
        node *added = &trees->nodes[spot], *parent = &trees->nodes[forward ? link->to : link->from];
        if (added->round == round)
            continue;
        link->used = true;
        if (round == 1)
            trees->plate->spots[spot].parent = (size_t)(parent - trees->nodes) + 1;
        added->to_root =
            pk_compose(forward ? link->fit.correction : pk_invert(link->fit.correction), parent->to_root);
        added->weakest = pk_min(parent->weakest, link->similarity);
        added->variance = parent->variance + link->fit.uncertainty * link->fit.uncertainty;
        reach(trees, spot, link, round);
    }
}

bool pk_tree_step(pk_plate *plate)
{
    pk_arena_mark mark = pk_arena_save(&plate->arena);
    forest trees = {.plate = plate};
    if (!pk_link_spots(plate, &trees.graph))
        return false;
    trees.nodes = PK_TAKE_ZEROED(&plate->arena, node, plate->count);
    trees.heap = PK_TAKE(&plate->arena, size_t, 2 * trees.graph.count);
    trees.members.spots = PK_TAKE(&plate->arena, pk_plate_spot *, plate->count);
    if (!trees.nodes || !trees.heap || !trees.members.spots)
        return false;
    for (const pk_link *link = trees.graph.links; link < trees.graph.links + trees.graph.count; link++) {
        if (trees.nodes[link->to].round > 0)
            continue;
        plate->trees++;
        trees.members.count = 0;
        for (int round = 1; round <= REPEATS; round++)
            grow(&trees, link, round);
        for (size_t i = 0; i < trees.members.count; i++) {
            const node *end = &trees.nodes[trees.members.spots[i] - plate->spots];
            pk_spot_model *model = &trees.members.spots[i]->model;
            /* All paths share the error of the spot's own peaks, so none beats its best link. */
            model->uncertainty = pk_max(model->uncertainty, sqrt(end->sum_variance) / end->weight);
            pk_shift_spot(trees.members.spots[i],
                          (pk_correction){end->sum.c0 / end->weight, end->sum.c1 / end->weight, 0});
        }
        if (!pk_unite_alike_models(plate, trees.members) || !pk_anchor_group(plate, trees.members))
            return false;
    }
    pk_arena_restore(&plate->arena, mark);
    return true;
}
