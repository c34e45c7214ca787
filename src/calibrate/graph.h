/* Which peak lists can be aligned to each other, without comparing all pairs. */
#ifndef PK_CALIBRATE_GRAPH_H
#define PK_CALIBRATE_GRAPH_H

#include "calibrate/plate.h"

typedef struct pk_link {
    size_t from, to;
    pk_line_fit fit; /* takes the masses of `from` to those of `to` */
    double similarity;
    bool used;
} pk_link;

typedef struct pk_graph {
    pk_link *links; /* most similar first */
    size_t count;
    size_t *first, *ends; /* spot i is an end of the links ends[first[i]] to ends[first[i + 1] - 1] */
} pk_graph;

/* The arrays are taken from the plate's arena. False when out of memory. */
bool pk_link_spots(pk_plate *plate, pk_graph *graph);

#endif
