/* Joint fits of a few overlapping patterns, with all others held still. Once the products of their terms are
 * known, any subset of them is fitted without another look at the spectrum. */
#ifndef PK_DEISOTOPE_GROUP_H
#define PK_DEISOTOPE_GROUP_H

#include "deisotope/template.h"

enum { PK_GROUP_ROOM = 8, PK_GROUP_TERMS = PK_GROUP_ROOM * PK_TERMS };

typedef struct pk_group {
    const pk_scene *scene;
    size_t count;
    pk_template *member[PK_GROUP_ROOM];
    double price[PK_GROUP_ROOM];
    size_t first_term[PK_GROUP_ROOM + 1];

    float gram[PK_GROUP_TERMS][PK_GROUP_TERMS + PK_TERMS]; /* the lower triangle */
    double target[PK_GROUP_TERMS]; /* each term's product with the residual plus all members */
} pk_group;

typedef struct pk_group_fit {
    unsigned members; /* one bit each */

    /* The weighted sum of squares, less what it is with no member at all, plus the squared departures, plus
     * the members' prices. Lower is better, and only fits of one group can be compared. */
    double cost;
    double solution[PK_GROUP_TERMS];

    size_t count;                 /* of the group's members that it knows of */
    double height[PK_GROUP_ROOM]; /* that departures are measured against */
    _Alignas(32) double tableau[PK_GROUP_TERMS][PK_GROUP_TERMS];
} pk_group_fit;

void pk_group_start(pk_group *group, const pk_scene *scene);

/* Adds a pattern with the coefficients that it has in the residual. Its price is what it must take off the
 * sum of squares to be worth keeping. A last member that is not in the residual is taken out by lowering
 * `count`. */
void pk_group_add(pk_group *group, pk_template *pattern, double price);

/* The best fit by those members that are worth their price. */
void pk_group_solve(const pk_group *group, pk_group_fit *fit);

/* Fits the member that was added since `without` was solved along with that one's members, of which it may
 * displace some. True if it stays in, and the cost is below `to_beat`. */
bool pk_group_try_last(const pk_group *group, const pk_group_fit *without, double to_beat,
                       pk_group_fit *with);

#endif
