#include "core/model/warp.h"

#include "core/memory.h"

#include <math.h>
#include <stdlib.h>

pk_status pk_polyline_add(pk_polyline *curve, double from, double to, pk_error *error)
{
    if (!PK_RESERVE(curve->from, curve->from_capacity, curve->count + 1) ||
        !PK_RESERVE(curve->to, curve->to_capacity, curve->count + 1))
        return PK_FAIL_MEMORY(error);
    curve->from[curve->count] = from;
    curve->to[curve->count++] = to;
    return PK_OK;
}

double pk_polyline_at(const pk_polyline *curve, double from)
{
    if (curve->count < 2)
        return curve->count ? from + (curve->to[0] - curve->from[0]) : from;
    size_t left = 0;
    for (size_t segments = curve->count - 1; segments > 1; segments -= segments / 2)
        left += curve->from[left + segments / 2] <= from ? segments / 2 : 0;
    double slope = (curve->to[left + 1] - curve->to[left]) / (curve->from[left + 1] - curve->from[left]);
    return curve->to[left] + slope * (from - curve->from[left]);
}

void pk_polyline_free(pk_polyline *curve)
{
    free(curve->from);
    free(curve->to);
    *curve = (pk_polyline){0};
}

void pk_warp_free(pk_warp *warp)
{
    pk_polyline_free(&warp->rt);
    pk_polyline_free(&warp->mz);
}

void pk_warp_features(const pk_warp *warp, pk_feature_map *map)
{
    for (size_t i = 0; i < map->count; i++) {
        pk_feature *feature = &map->features[i];
        if (isnan(feature->rt_original))
            feature->rt_original = feature->rt;
        if (isnan(feature->mz_original))
            feature->mz_original = feature->mz;
        feature->rt = pk_polyline_at(&warp->rt, feature->rt);
        feature->rt_start = pk_polyline_at(&warp->rt, feature->rt_start);
        feature->rt_end = pk_polyline_at(&warp->rt, feature->rt_end);
        feature->mz = pk_polyline_at(&warp->mz, feature->mz);
    }
}
