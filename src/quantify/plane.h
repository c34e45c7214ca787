/* The features of some maps, indexed by m/z and time, for finding those near a place. */
#ifndef PK_QUANTIFY_PLANE_H
#define PK_QUANTIFY_PLANE_H

#include "core/memory.h"
#include "core/model/consensus.h"

/* How far apart two features may be. What is not above zero is to be estimated. */
typedef struct pk_closeness {
    pk_tolerance mz;
    double rt;
} pk_closeness;

typedef struct pk_plane_point {
    float offset, rt; /* the m/z is counted from its bin's edge; NAN once the point is removed */
    union {
        pk_member member;
        uint32_t beyond[2]; /* of a removed point: places before and after it, with no point between */
    };
} pk_plane_point;

typedef struct pk_plane {
    pk_plane_point *points; /* from 1 to `count`, by bin and then by time */
    uint32_t *bin_start;
    size_t count, bin_count;
    uint64_t lowest; /* bins are runs of 2^shift doubles, from the one with these bits */
    int shift;
} pk_plane;

/* Memory comes from the arena. `tolerance` is the one that searches will use. */
pk_status pk_plane_build(const pk_feature_map *maps, size_t count, pk_tolerance tolerance, pk_arena *arena,
                         pk_plane *plane, pk_error *error);

/* `distance` is squared, and counted in tolerances. */
typedef void pk_plane_visitor(void *context, pk_plane_point *point, double distance);

/* Visits the points within both tolerances. So that a crowd costs no more than `most` points do, the search
 * stops after that many on each side in time. */
void pk_plane_search(pk_plane *plane, double mz, double rt, pk_closeness within, size_t most,
                     pk_plane_visitor *visit, void *context);

/* Later searches skip the point, and its member is lost. */
void pk_plane_remove(pk_plane *plane, pk_plane_point *point);
bool pk_plane_is_removed(const pk_plane_point *point);

#endif
