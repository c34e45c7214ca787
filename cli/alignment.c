#include "alignment.h"

#include "feature_maps.h"
#include "messages.h"

pk_status find_pairs(const char *name, const pk_feature_map *map, const pk_feature_map *reference,
                     const match_options *wanted, pk_arena *arena, pk_closeness *within, pk_pairs *pairs,
                     pk_error *error)
{
    *within = wanted->within;
    PK_TRY(pk_match_maps(map, reference, (pk_match_method)wanted->method, within, arena, pairs, error));
    if (!pairs->moving.count)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: %s", name,
                       map->count ? "it shares no more features with the reference than chance would give"
                                  : "it has no features");
    return PK_OK;
}

void report_warp(const invocation *call, const char *name, size_t pairs, const model_options *wanted,
                 const pk_warp_fit *fit)
{
    if ((int)fit->rt.model != wanted->rt)
        report_warning(call, "%s: %zu pairs are too few for the model; time is only %s", name, pairs,
                       fit->rt.model == PK_WARP_SHIFT ? "shifted" : "shifted and stretched");
    report_note(call, "%s: %zu pairs; their median distance goes from %s to %s s, and from %s to %s mDa",
                name, pairs, number_text(fit->rt.before, 3).text, number_text(fit->rt.after, 3).text,
                number_text(1000 * fit->mz.before, 2).text, number_text(1000 * fit->mz.after, 2).text);
}
