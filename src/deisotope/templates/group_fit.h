/* Joint fits of a group's patterns, with all others held still. */
#ifndef PK_DEISOTOPE_TEMPLATES_GROUP_FIT_H
#define PK_DEISOTOPE_TEMPLATES_GROUP_FIT_H

#include "deisotope/templates/group.h"

typedef struct pk_group_fit {
    unsigned members; /* one bit each */
    unsigned count;   /* of the group's members that it knows of */

    /* The weighted sum of squares, less what it is with no member at all, plus the squared departures, plus
     * the members' penalties. Lower is better, and only fits of one group can be compared. */
    double cost;
    float height[PK_GROUP_ROOM]; /* that departures are measured against */
    pk_group_row solution, tableau[PK_GROUP_TERMS];
} pk_group_fit;

/* The best fit by those members that are worth their penalty. */
void pk_group_solve(const pk_group *group, pk_group_fit *fit);

/* Fits the member that was added since `without` was solved along with that one's members, of which it may
 * displace some. True if it stays in, and the cost is below `to_beat`. */
bool pk_group_try_last(const pk_group *group, const pk_group_fit *without, double to_beat,
                       pk_group_fit *with);

#endif
