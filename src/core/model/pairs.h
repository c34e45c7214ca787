/* Features of two maps that are taken for the same ions. */
#ifndef PK_CORE_MODEL_PAIRS_H
#define PK_CORE_MODEL_PAIRS_H

#include "core/model/feature.h"

/* Feature i of one side belongs to feature i of the other. A zeroed struct is empty. */
typedef struct pk_pairs {
    pk_feature_map moving, reference;
} pk_pairs;

static inline pk_status pk_pairs_add(pk_pairs *pairs, const pk_feature *moving, const pk_feature *reference,
                                     pk_error *error)
{
    PK_TRY(pk_feature_map_add(&pairs->reference, reference, error));
    return pk_feature_map_add(&pairs->moving, moving, error);
}

static inline void pk_pairs_free(pk_pairs *pairs)
{
    pk_feature_map_free(&pairs->moving);
    pk_feature_map_free(&pairs->reference);
}

#endif
