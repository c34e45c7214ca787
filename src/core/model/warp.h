/* A correction that takes the coordinates of one run to those of another. */
#ifndef PK_CORE_MODEL_WARP_H
#define PK_CORE_MODEL_WARP_H

#include "core/model/feature.h"

/* Straight lines between knots, the outer two going on for ever. Every model is stored in this form, so that
 * whoever applies a warp need not know how it was fitted. A zeroed struct changes nothing. */
typedef struct pk_polyline {
    double *from, *to; /* `from` rises strictly */
    size_t count, from_capacity, to_capacity;
} pk_polyline;

typedef struct pk_warp {
    pk_polyline rt, mz;
} pk_warp;

pk_status pk_polyline_add(pk_polyline *curve, double from, double to, pk_error *error);
/* A single knot is a shift. NAN stays NAN. */
double pk_polyline_at(const pk_polyline *curve, double from);
void pk_polyline_free(pk_polyline *curve);
void pk_warp_free(pk_warp *warp);

/* The measured position is kept in rt_original and mz_original, unless an earlier warp has put it there. */
void pk_warp_features(const pk_warp *warp, pk_feature_map *map);

#endif
