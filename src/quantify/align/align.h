/* Map alignment (Kohlbacher et al. 2007). Each map is aligned to one reference in three steps: features are
 * paired (match.h, after pose.h has found the drift), a warp is fitted to the pairs (warp_fit.h), and the
 * warp is applied (core/model/warp.h). */
#ifndef PK_QUANTIFY_ALIGN_ALIGN_H
#define PK_QUANTIFY_ALIGN_ALIGN_H

#include "core/model/pairs.h"
#include "quantify/align/warp_fit.h"

typedef struct pk_warp_fit {
    pk_axis_fit rt, mz;
} pk_warp_fit;

/* Fits both curves. There must be pairs. */
pk_status pk_fit_warp(const pk_pairs *pairs, pk_warp_model rt_model, pk_warp_model mz_model, pk_arena *arena,
                      pk_warp *warp, pk_warp_fit *fit, pk_error *error);

/* The centre of the star: the map whose ions are found in most of the others. The largest map would be a
 * poor choice where its size comes from noise or contaminants. */
pk_status pk_choose_reference(const pk_feature_map *maps, size_t count, size_t *reference, pk_error *error);

#endif
