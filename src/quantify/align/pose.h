/* The shift and stretch of time that most candidate pairs agree on. */
#ifndef PK_QUANTIFY_ALIGN_POSE_H
#define PK_QUANTIFY_ALIGN_POSE_H

#include "core/memory.h"
#include "core/model/warp.h"

/* Replaces `line`. Most of the pairs may be false. `count` is above 0. */
pk_status pk_vote_for_pose(const double *from, const double *to, size_t count, pk_arena *arena,
                           pk_polyline *line, pk_error *error);

#endif
