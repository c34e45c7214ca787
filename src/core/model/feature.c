#include "core/model/feature.h"

#include "core/memory.h"

#include <math.h>
#include <stdlib.h>

pk_feature pk_feature_at(double mz, double rt, double intensity)
{
    return (pk_feature){.mz = mz,
                        .rt = rt,
                        .intensity = intensity,
                        .rt_start = NAN,
                        .rt_end = NAN,
                        .rt_original = NAN,
                        .mz_original = NAN,
                        .quality = NAN,
                        .fwhm = NAN,
                        .mz_span = NAN,
                        .faims = NAN,
                        .mz_precision = NAN,
                        .q_value = NAN};
}

bool pk_features_compatible(const pk_feature *a, const pk_feature *b)
{
    return (a->charge == b->charge || !a->charge || !b->charge) && !islessgreater(a->faims, b->faims);
}

pk_status pk_feature_map_add(pk_feature_map *map, const pk_feature *feature, pk_error *error)
{
    if (!PK_RESERVE(map->features, map->capacity, map->count + 1))
        return PK_FAIL_MEMORY(error);
    map->features[map->count++] = *feature;
    return PK_OK;
}

void pk_feature_map_free(pk_feature_map *map)
{
    free(map->features);
    pk_buffer_free(&map->notes);
    pk_buffer_free(&map->source);
    *map = (pk_feature_map){0};
}
