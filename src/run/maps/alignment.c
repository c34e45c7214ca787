#include "run/maps/alignment.h"

#include "run/maps/feature_maps.h"
#include "run/messages.h"

pk_pairing_options pk_default_pairing(void)
{
    static const pk_param PARAMS[] = {PK_MATCH_PARAMS(0), {0}};
    pk_pairing_options options = {0};
    pk_params_default(PARAMS, &options);
    return options;
}

pk_warp_options pk_default_warp(void)
{
    static const pk_param PARAMS[] = {PK_MODEL_PARAMS(0), {0}};
    pk_warp_options options = {0};
    pk_params_default(PARAMS, &options);
    return options;
}

pk_status pk_read_reference(const char *path, pk_feature_map *map, pk_error *error)
{
    PK_TRY(pk_feature_map_read(path, map, NULL, error));
    return map->count ? PK_OK : PK_FAIL(error, PK_ERROR_DATA, "%s: holds no features to match with", path);
}

pk_status pk_find_pairs(const char *name, const pk_feature_map *map, const pk_feature_map *reference,
                        const pk_pairing_options *wanted, pk_arena *arena, pk_feature_tolerance *within,
                        pk_pairs *pairs, pk_error *error)
{
    *within = wanted->within;
    PK_TRY(pk_match_maps(map, reference, (pk_match_method)wanted->method, within, arena, pairs, error));
    if (!pairs->moving.count)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: %s", name,
                       map->count ? "shares no more features with the reference than chance would give; if "
                                    "the runs are alike, set `mz-tol` and `rt-tol`"
                                  : "holds no features");
    return PK_OK;
}

void pk_note_warp(const pk_job *job, const char *name, size_t pairs, const pk_warp_options *wanted,
                  const pk_warp_fit *fit)
{
    if ((int)fit->rt.model != wanted->rt)
        pk_job_warn(job, "%s: the pairs are too few or too close together for `model`, so time is only %s",
                    name, fit->rt.model == PK_WARP_SHIFT ? "shifted" : "shifted and stretched");
    pk_job_note(job, "%s: %zu pair%s; the median distance goes from %s to %s s, and from %s to %s mDa", name,
                pairs, pk_plural(pairs), pk_number_text(fit->rt.before, 3).text,
                pk_number_text(fit->rt.after, 3).text, pk_number_text(1000 * fit->mz.before, 2).text,
                pk_number_text(1000 * fit->mz.after, 2).text);
}
