#include "alignment.h"

#include "feature_maps.h"
#include "messages.h"

pk_status read_reference(const char *path, pk_feature_map *map, pk_error *error)
{
    PK_TRY(pk_feature_map_read(path, map, NULL, error));
    return map->count ? PK_OK : PK_FAIL(error, PK_ERROR_DATA, "%s: holds no features to match with", path);
}

pk_status find_pairs(const char *name, const pk_feature_map *map, const pk_feature_map *reference,
                     const match_options *wanted, pk_arena *arena, pk_feature_tolerance *within,
                     pk_pairs *pairs, pk_error *error)
{
    *within = wanted->within;
    PK_TRY(pk_match_maps(map, reference, (pk_match_method)wanted->method, within, arena, pairs, error));
    if (!pairs->moving.count)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: %s", name,
                       map->count ? "shares no more features with the reference than chance would give; if "
                                    "the runs are alike, set --mz-tol and --rt-tol"
                                  : "holds no features");
    return PK_OK;
}

void report_warp(const invocation *call, const char *name, size_t pairs, const model_options *wanted,
                 const pk_warp_fit *fit)
{
    if ((int)fit->rt.model != wanted->rt)
        report_warning(call,
                       "%s: the pairs are too few or too close together for --model, so time is only %s",
                       name, fit->rt.model == PK_WARP_SHIFT ? "shifted" : "shifted and stretched");
    report_note(call, "%s: %zu pair%s; the median distance goes from %s to %s s, and from %s to %s mDa", name,
                pairs, plural(pairs), number_text(fit->rt.before, 3).text, number_text(fit->rt.after, 3).text,
                number_text(1000 * fit->mz.before, 2).text, number_text(1000 * fit->mz.after, 2).text);
}
