#include "deisotope/series/series.h"

#include "deisotope/series/chance.h"
#include "deisotope/series/electrospray.h"
#include "deisotope/series/maldi.h"
#include "deisotope/series/profile_fit.h"
#include "numeric/order.h"

static pk_status list_seeds(const pk_unresolved_list *peaks, pk_arena *scratch, pk_seeds *seeds,
                            pk_error *error)
{
    pk_ranked *order = PK_TAKE(scratch, pk_ranked, 2 * peaks->count);
    *seeds = (pk_seeds){0, PK_TAKE(scratch, pk_unresolved *, peaks->count)};
    if (!order || !seeds->items)
        return PK_FAIL_MEMORY(error);
    for (uint32_t i = 0; i < peaks->count; i++)
        if (peaks->items[i].noise_probability <= PK_MOST_NOISE_PROBABILITY && !peaks->items[i].is_set_aside)
            order[seeds->count++] = (pk_ranked){(float)-log(peaks->items[i].height), i};
    pk_sort_ranked(order, order + peaks->count, seeds->count);
    for (size_t i = 0; i < seeds->count; i++)
        seeds->items[i] = &peaks->items[order[i].index];
    return PK_OK;
}

pk_status pk_find_charge_series(const pk_ion_search *search, pk_series_list *list, pk_error *error)
{
    pk_seeds seeds;
    list->carrier = search->carrier;
    PK_TRY(list_seeds(&list->peaks, search->scratch, &seeds, error));
    if (!seeds.count)
        return PK_OK;
    if (!(list->items = PK_TAKE(search->arena, pk_charge_series, seeds.count)))
        return PK_FAIL_MEMORY(error);
    PK_TRY(pk_estimate_chance_densities(&list->peaks, search->scratch, error));
    PK_TRY(pk_find_electrospray_series(search, &seeds, list, error));
    /* A centroid does not show whether it holds all its isotopes, so only the user can say so. */
    bool is_told = search->seeks_molecules && search->min_charge == search->max_charge;
    if (list->source != PK_SOURCE_ELECTROSPRAY && (!list->peaks.centroids || is_told))
        PK_TRY(pk_find_maldi_series(search, &seeds, list, error));
    return pk_fit_series_to_profile(list, &search->trend, search->scratch, error);
}
