/* The arrays of a spectrum, as the algorithms take them. */
#ifndef PK_SIGNAL_POINTS_H
#define PK_SIGNAL_POINTS_H

#include "core/error.h"
#include "core/memory.h"

typedef struct pk_points {
    const double *mz; /* ascending */
    const double *intensity;
    size_t count;
} pk_points;

/* Those within the range, and `margin` more on either side. No copy is made. */
pk_points pk_points_within(pk_points points, pk_range range, size_t margin);

/* Leaves out the points at m/z 1 and below: a time-of-flight axis can start at or below zero. */
pk_points pk_points_of_ions(pk_points points);

/* Leaves out those that are not above 0, in a copy in the arena: some instruments flank each centroid with
 * zeros. */
pk_status pk_keep_positive_points(pk_points *points, pk_arena *arena, pk_error *error);

/* The sampling step around a point, not misled by the gaps where zeros were dropped. 0 if all m/z nearby are
 * equal. */
double pk_sampling_step(pk_points points, size_t index);

/* An interval of more sampling steps than this is a stretch of dropped zeros. */
#define PK_GAP_STEPS 2.5

/* Whether zeros were dropped between a point and the next. */
bool pk_gap_follows(pk_points points, size_t index);

#endif
