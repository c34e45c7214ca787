/* The dewarping function from pairs of positions: the second step of alignment in Kohlbacher et al. 2007. */
#ifndef PK_QUANTIFY_ALIGN_WARP_FIT_H
#define PK_QUANTIFY_ALIGN_WARP_FIT_H

#include "core/memory.h"
#include "core/model/warp.h"

typedef enum pk_warp_model {
    PK_WARP_NONE,
    PK_WARP_SHIFT,
    PK_WARP_LINEAR,
    PK_WARP_QUADRATIC,
    PK_WARP_PIECEWISE,
    PK_WARP_SMOOTH,
} pk_warp_model;

#define PK_WARP_MODELS "none|shift|linear|quadratic|piecewise|smooth"

typedef struct pk_axis_fit {
    pk_warp_model model;  /* simpler than the one asked for, if the pairs do not support that */
    double before, after; /* the median distance within a pair */
} pk_axis_fit;

/* Replaces `curve` by a rising one that takes `from` near to `to`, and ignores false pairs. `count` is above
 * 0. Scratch memory is given back. */
pk_status pk_fit_axis(const double *from, const double *to, size_t count, pk_warp_model model,
                      pk_arena *arena, pk_polyline *curve, pk_axis_fit *fit, pk_error *error);

#endif
