/* Pairs of features in two maps: the first step of alignment in Kohlbacher et al. 2007. */
#ifndef PK_QUANTIFY_ALIGN_MATCH_H
#define PK_QUANTIFY_ALIGN_MATCH_H

#include "core/model/pairs.h"
#include "quantify/feature_index.h"

typedef enum pk_match_method {
    PK_MATCH_HASHING,  /* nearest neighbours, once the drift between the maps has been found and removed */
    PK_MATCH_DISTANCE, /* nearest neighbours as they lie */
} pk_match_method;

#define PK_MATCH_METHODS "hashing|distance"

/* Replaces `pairs`, in which no feature occurs twice, and completes `within`. Maps that agree no better than
 * by chance have no pairs. Scratch memory is given back. */
pk_status pk_match_maps(const pk_feature_map *moving, const pk_feature_map *reference, pk_match_method method,
                        pk_feature_tolerance *within, pk_arena *arena, pk_pairs *pairs, pk_error *error);

/* Completes `within` with what holds nearly all of the pairs as they lie. There must be some. */
pk_status pk_tolerance_of_pairs(const pk_pairs *pairs, pk_arena *arena, pk_feature_tolerance *within,
                                pk_error *error);

#endif
