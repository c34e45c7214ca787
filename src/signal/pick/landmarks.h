/* What Lange et al. 2006 read from a peak before they fit it: apex, endpoints, half areas and cap centroid.
 */
#ifndef PK_SIGNAL_PICK_LANDMARKS_H
#define PK_SIGNAL_PICK_LANDMARKS_H

#include "signal/pick/box.h"

enum { PK_LONGEST_FLANK = 14 };

/* One side of each peak. */
typedef struct pk_flanks {
    int length[PK_BOXES_AT_ONCE];      /* from the top cell to the endpoint */
    float area[PK_BOXES_AT_ONCE];      /* from the apex to the endpoint */
    float root_fall[PK_BOXES_AT_ONCE]; /* the root of the share by which the signal has fallen there */
    bool crowded[PK_BOXES_AT_ONCE];    /* a neighbour adds much to the area */
} pk_flanks;

/* An array for each quantity, for vector code. */
typedef struct pk_landmarks {
    size_t count;
    pk_peak_in_box of[PK_BOXES_AT_ONCE];
    ptrdiff_t top[PK_BOXES_AT_ONCE];
    float offset[PK_BOXES_AT_ONCE], height[PK_BOXES_AT_ONCE]; /* of the apex, from the top cell */
    float centroid[PK_BOXES_AT_ONCE];                         /* from the apex */
    pk_flanks sides[2];
} pk_landmarks;

/* The peaks, at least one, are in the residual. Those where it is not above 0 are marked as noise, and left
 * out. */
void pk_find_landmarks(const pk_peak_in_box *peaks, size_t count, pk_landmarks *landmarks);

/* The next peak on one side that is not noise, or NULL. */
static inline const pk_box_peak *pk_neighbour_of(pk_peak_in_box of, int side)
{
    const pk_box_peak *other = of.peak,
                      *last = side == PK_LEFT ? of.box->peaks : of.box->peaks + of.box->count - 1;
    while (other != last) {
        other += side == PK_LEFT ? -1 : 1;
        if (!other->is_noise)
            return other;
    }
    return NULL;
}

#endif
