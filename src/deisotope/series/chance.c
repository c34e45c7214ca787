#include "deisotope/series/chance.h"

/* Adducts crowd around each charge state of a protein, so half of the density is that within a few widths.
 * The other half is that within a share of the m/z, and a maximum counts for itself as if it were spread over
 * a wider one. */
static const double NEAR_WIDTHS = 8, FAR_SHARE = 0.05, OWN_SHARE = 0.3;
/* Heights are counted in bins of their logarithm, below the highest. */
static const double BIN_WIDTH = 0.5;
enum { BINS = 40 };

typedef struct window {
    size_t first, end;
    int count[BINS + 2];
} window;

static void slide(window *view, const pk_unresolved_list *list, const uint8_t *bin, pk_range mz)
{
    while (view->end < list->count && list->mz[view->end] <= mz.high)
        view->count[bin[view->end++]]++;
    while (view->first && list->mz[view->first - 1] >= mz.low)
        view->count[bin[--view->first]]++;
    while (list->mz[view->first] < mz.low)
        view->count[bin[view->first++]]--;
    while (list->mz[view->end - 1] > mz.high)
        view->count[bin[--view->end]]--;
}

static double density_in(window *view, const pk_unresolved_list *list, const uint8_t *bin, size_t peak,
                         double reach, double itself)
{
    double mz = list->mz[peak];
    slide(view, list, bin, (pk_range){mz - reach, mz + reach});
    const int *count = view->count + bin[peak];
    double alike = (count[-1] + 2 * (count[0] - 1) + count[1] + itself) / (4 * BIN_WIDTH);
    return alike /
           pk_max(pk_min(mz + reach, list->measured.high) - pk_max(mz - reach, list->measured.low), reach);
}

pk_status pk_estimate_chance_densities(pk_unresolved_list *list, pk_arena *scratch, pk_error *error)
{
    uint8_t *bin = PK_TAKE(scratch, uint8_t, list->count);
    if (!bin)
        return PK_FAIL_MEMORY(error);
    double highest = 0;
    for (size_t i = 0; i < list->count; i++)
        highest = pk_max(highest, list->items[i].height);
    for (size_t i = 0; i < list->count; i++)
        bin[i] = (uint8_t)pk_clamp(1 + log(highest / list->items[i].height) / BIN_WIDTH, 1, BINS);
    window near = {0}, far = {0};
    for (size_t i = 0; i < list->count; i++) {
        pk_unresolved *peak = &list->items[i];
        double reach = NEAR_WIDTHS * peak->width;
        peak->chance_density =
            (density_in(&near, list, bin, i, reach, 0) +
             density_in(&far, list, bin, i, pk_max(FAR_SHARE * peak->mz, 2 * reach), FAR_SHARE / OWN_SHARE)) /
            2;
    }
    return PK_OK;
}
