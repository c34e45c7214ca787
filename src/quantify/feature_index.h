/* The features of some maps, indexed by m/z and time, for finding those near a place.
 *
 * Features are sorted by bin of m/z, at least a tolerance wide, and within a bin by time. A search for m/z
 * 500.25 at 1200 s, within 30 s, bisects each bin in reach for 1200 and walks outwards to 1170 and 1230.
 * Linking removes the features that it has used; a removed one points past its removed neighbours, so later
 * walks skip them all.
 */
#ifndef PK_QUANTIFY_FEATURE_INDEX_H
#define PK_QUANTIFY_FEATURE_INDEX_H

#include "core/memory.h"
#include "core/model/consensus.h"

/* How far apart two features may be. What is not above zero is to be estimated. */
typedef struct pk_feature_tolerance {
    pk_tolerance mz;
    double rt;
} pk_feature_tolerance;

typedef struct pk_indexed_feature {
    float offset, rt; /* the m/z is counted from its bin's edge; NAN once the point is removed */
    union {
        pk_member member;
        uint32_t beyond[2]; /* of a removed point: places before and after it, with no point between */
    };
} pk_indexed_feature;

typedef struct pk_feature_index {
    pk_indexed_feature *points; /* from 1 to `count`, by bin and then by time */
    uint32_t *bin_start;
    size_t count, bin_count;
    uint64_t lowest; /* bins are runs of 2^shift doubles, from the one with these bits */
    int shift;
} pk_feature_index;

/* Memory comes from the arena. `tolerance` is the one that searches will use. */
pk_status pk_feature_index_build(const pk_feature_map *maps, size_t count, pk_tolerance tolerance,
                                 pk_arena *arena, pk_feature_index *index, pk_error *error);

/* `distance` is squared, and counted in tolerances. */
typedef void pk_feature_index_visitor(void *context, pk_indexed_feature *point, double distance);

/* Visits the points within both tolerances. So that a dense region costs no more than `most` points do, the
 * search stops after that many on each side in time. */
void pk_feature_index_search(pk_feature_index *index, double mz, double rt, pk_feature_tolerance within,
                             size_t most, pk_feature_index_visitor *visit, void *context);

/* Later searches skip the point, and its member is lost. */
void pk_feature_index_remove(pk_feature_index *index, pk_indexed_feature *point);
bool pk_feature_index_is_removed(const pk_indexed_feature *point);

#endif
