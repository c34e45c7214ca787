/* How far apart the features of one ion lie in aligned maps, from matching some of them to a reference. */
#include "quantify/link.h"

#include "numeric/order.h"
#include "quantify/align/align.h"

/* The scatter between maps is measured on this many of them. */
enum { SAMPLED_MAPS = 9, FEWEST_PAIRS = 12 };

static const double LEAST_DRIFT = 0.5; /* seconds */

typedef struct map_sample {
    double ppm[SAMPLED_MAPS], seconds[SAMPLED_MAPS], drift[SAMPLED_MAPS];
    size_t count;
    pk_arena arena;
    pk_pairs pairs;
    pk_warp warp;
} map_sample;

static pk_status sample_map(map_sample *found, const pk_feature_map *map, const pk_feature_map *reference,
                            pk_error *error)
{
    pk_feature_tolerance matched = {0}, lying = {0};
    pk_warp_fit fit;
    pk_arena_reset(&found->arena);
    PK_TRY(pk_match_maps(map, reference, PK_MATCH_HASHING, &matched, &found->arena, &found->pairs, error));
    if (found->pairs.moving.count < FEWEST_PAIRS)
        return PK_OK;
    PK_TRY(pk_tolerance_of_pairs(&found->pairs, &found->arena, &lying, error));
    PK_TRY(
        pk_fit_warp(&found->pairs, PK_WARP_SMOOTH, PK_WARP_NONE, &found->arena, &found->warp, &fit, error));
    found->ppm[found->count] = lying.mz.value;
    found->seconds[found->count] = lying.rt;
    found->drift[found->count++] = fit.rt.before > 2 * fit.rt.after + LEAST_DRIFT ? fit.rt.before : 0;
    return PK_OK;
}

pk_status pk_estimate_link_tolerance(const pk_feature_map *maps, size_t count, pk_feature_tolerance *within,
                                     double *drift, pk_error *error)
{
    size_t reference, sampled = count < SAMPLED_MAPS ? count : SAMPLED_MAPS;
    pk_status status = pk_choose_reference(maps, count, &reference, error);
    map_sample found = {0};
    for (size_t i = 0; status == PK_OK && i < sampled; i++)
        if (i * count / sampled != reference)
            status = sample_map(&found, &maps[i * count / sampled], &maps[reference], error);
    pk_arena_free(&found.arena);
    pk_pairs_free(&found.pairs);
    pk_warp_free(&found.warp);
    PK_TRY(status);
    if (!found.count)
        return PK_FAIL(error, PK_ERROR_DATA, "the maps share too few features to estimate tolerances from");
    if (!(within->mz.value > 0))
        within->mz = (pk_tolerance){pk_quantile(found.ppm, found.count, 0.75), PK_PPM};
    if (!(within->rt > 0))
        within->rt = pk_quantile(found.seconds, found.count, 0.75);
    *drift = pk_quantile(found.drift, found.count, 0.75);
    return PK_OK;
}
