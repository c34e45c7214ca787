#include "deisotope/series/series_list.h"

pk_status pk_add_series(pk_series_list *list, const pk_ladder *ladder, int charge, double log_odds,
                        double error_probability, pk_arena *arena, pk_error *error)
{
    const pk_unresolved *seed = ladder->member[charge].peak;
    pk_series_member *member =
        PK_TAKE(arena, pk_series_member, (size_t)(ladder->highest - ladder->lowest + 1));
    if (!member)
        return PK_FAIL_MEMORY(error);
    list->items[list->count++] = (pk_charge_series){.mass = ladder->mass,
                                                    .width = seed->width * charge,
                                                    .lowest = ladder->lowest,
                                                    .highest = ladder->highest,
                                                    .members = member,
                                                    .log_odds = log_odds,
                                                    .is_faint = pk_is_faint(seed),
                                                    .error_probability = error_probability};
    for (int next = ladder->lowest; next <= ladder->highest; next++, member++) {
        *member = ladder->member[next];
        const pk_unresolved *like = member->peak ? member->peak : seed;
        member->intensity = member->height * like->intensity / like->height;
        if (member->peak)
            member->peak->claimed += member->height / member->peak->height;
    }
    return PK_OK;
}

void pk_clear_series(pk_series_list *list)
{
    for (size_t i = 0; i < list->peaks.count; i++)
        list->peaks.items[i].claimed = 0;
    list->count = 0;
}
