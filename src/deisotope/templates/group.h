/* A few overlapping patterns, with the products of their terms. From these, any subset of them is fitted
 * without another look at the spectrum. */
#ifndef PK_DEISOTOPE_TEMPLATES_GROUP_H
#define PK_DEISOTOPE_TEMPLATES_GROUP_H

#include "deisotope/templates/template.h"

enum { PK_GROUP_ROOM = 8, PK_GROUP_TERMS = PK_GROUP_ROOM * PK_TERMS };

/* One number for each term of a group. */
typedef union pk_group_row {
    float term[PK_GROUP_TERMS];
    pk_lanes lanes[PK_GROUP_TERMS / PK_LANES];
} pk_group_row;

typedef struct pk_group {
    const pk_weighted_spectrum *spectrum;
    size_t count;
    pk_template *member[PK_GROUP_ROOM];
    size_t first_term[PK_GROUP_ROOM + 1];

    pk_group_row coefficient; /* as they stand in the residual */
    pk_group_row unexplained; /* each term's product with the residual */
    pk_group_row gram[PK_GROUP_TERMS];
} pk_group;

void pk_group_start(pk_group *group, const pk_weighted_spectrum *spectrum);

/* A last member that is not in the residual is taken out again by lowering `count`. */
void pk_group_add(pk_group *group, pk_template *pattern);

#endif
