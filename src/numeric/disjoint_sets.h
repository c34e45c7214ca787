/* Sets that only ever merge. Each node has a parent, and the node that is its own stands for the set. */
#ifndef PK_NUMERIC_DISJOINT_SETS_H
#define PK_NUMERIC_DISJOINT_SETS_H

#include "peakline/base.h"

/* Shortens the path as it goes. */
static inline uint32_t pk_find_root(uint32_t *parent, uint32_t node)
{
    while (parent[node] != node)
        node = parent[node] = parent[parent[node]];
    return node;
}

#endif
