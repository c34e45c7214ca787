#include "deisotope/peaks/candidates.h"

#include "deisotope/peaks/uneven/placements.h"

/* A chain with less than this share of the best one's odds is not fitted, unless both are too high to
 * compare. */
static const float LEAST_SHARE_OF_BEST = 0.03F, SURE_ODDS = 1e9F;

__attribute__((noinline)) static bool make_room(pk_peak_candidates *all)
{
    const pk_peak_model *model = all->chains.model;
    pk_arena *arena = model->search->arena;
    size_t room = 2 * all->room + model->list.count;
    pk_peak_pattern **patterns =
        pk_arena_enlarge(arena, all->patterns, all->count, room, sizeof(pk_peak_pattern *));
    if (!patterns)
        return false;
    if (model->search->isotopes->is_uneven) {
        uint32_t *earlier = pk_arena_enlarge(arena, all->earlier, all->count, room, sizeof *earlier);
        if (!all->last_of_anchor)
            all->last_of_anchor = PK_TAKE_ZEROED(arena, uint32_t, model->list.count);
        if (!earlier || !all->last_of_anchor)
            return false;
        all->earlier = earlier;
    }
    all->patterns = patterns;
    all->room = room;
    return true;
}

pk_peak_pattern *pk_add_pattern(pk_peak_candidates *candidates, size_t anchor, double mz, int charge,
                                int variant)
{
    pk_peak_pattern *pattern =
        candidates->count < candidates->room || make_room(candidates)
            ? pk_lay_pattern_on_peaks(candidates->chains.model, anchor, mz, charge, variant)
            : NULL;
    candidates->out_of_memory |= !pattern;
    if (pattern && candidates->earlier) {
        candidates->earlier[candidates->count] = candidates->last_of_anchor[anchor];
        candidates->last_of_anchor[anchor] = (uint32_t)candidates->count + 1;
    }
    return pattern ? candidates->patterns[candidates->count++] = pattern : NULL;
}

/* Several peaks lead to one placement, which is laid only once. */
static pk_peak_pattern *pattern_placed(pk_peak_candidates *all, double mz, int charge, int variant)
{
    size_t anchor = pk_nearest_peak(&all->chains.model->list, mz);
    for (uint32_t i = all->earlier ? all->last_of_anchor[anchor] : 0; i; i = all->earlier[i - 1]) {
        pk_peak_pattern *laid = all->patterns[i - 1];
        const pk_model_envelope *envelope = laid->envelope;
        if (laid->charge == charge && envelope->variant == variant &&
            fabs(laid->mz + envelope->peak[envelope->tallest].offset / charge - mz) <
                pk_min(laid->anchor->width, 0.5 / charge))
            return laid;
    }
    return pk_add_pattern(all, anchor, mz, charge, variant);
}

__attribute__((noinline)) static size_t explain_by_placements(pk_peak_candidates *all, size_t peak,
                                                              float least_odds,
                                                              pk_peak_pattern *found[PK_MOST_EXPLANATIONS])
{
    pk_placement placed[PK_MOST_EXPLANATIONS];
    size_t count = pk_place_patterns(&all->chains, peak, least_odds, placed, PK_MOST_EXPLANATIONS), laid = 0;
    for (const pk_placement *one = placed; one < placed + count; one++)
        laid += (found[laid] = pattern_placed(all, one->mz, one->charge, one->envelope->variant)) != NULL;
    return laid;
}

/* A peak that is far too high holds another ion too, and is not where this one is. Then the pattern is placed
 * by its neighbour. */
static pk_peak_pattern *pattern_of(pk_peak_candidates *all, pk_chain_link *link)
{
    if (link->pattern)
        return all->patterns[link->pattern - 1];
    const pk_peak_list *list = &all->chains.model->list;
    const pk_model_envelope *envelope = pk_envelope_of_link(&all->chains, link);
    double mz = list->mz[link->peak];
    for (int side = 0; side < 2; side++) {
        int k = envelope->tallest + 2 * side - 1;
        if (link->linked[side] && k >= 0 && envelope->peak[k].height > PK_TALL_ISOTOPE &&
            2 * list->peaks[all->chains.links[link->linked[side]].peak].height <
                list->peaks[link->peak].height * envelope->peak[k].height)
            mz = list->mz[link->peak] + (side ? link->error[1] : -link->error[0]);
    }
    pk_peak_pattern *pattern = pk_add_pattern(all, link->peak, mz, link->charge, 0);
    link->pattern = pattern ? (uint32_t)all->count : 0;
    return pattern;
}

size_t pk_explanations_of(pk_peak_candidates *candidates, size_t peak, int except_charge, float least_odds,
                          pk_peak_pattern *found[PK_MOST_EXPLANATIONS])
{
    const pk_chains *chains = &candidates->chains;
    if (chains->model->search->isotopes->is_uneven)
        return explain_by_placements(candidates, peak, least_odds, found);
    pk_chain_link *links[PK_MOST_EXPLANATIONS + 1];
    float odds[PK_MOST_EXPLANATIONS + 1];
    size_t count = 0, laid = 0;
    for (uint32_t i = chains->first[peak]; i; i = chains->links[i].next) {
        pk_chain_link *link = &chains->links[i];
        float own = link->charge == except_charge ? 0 : pk_chain_odds(chains, &link, least_odds);
        if (own <= least_odds)
            continue;
        size_t at = count;
        for (; at && odds[at - 1] < own; at--) {
            odds[at] = odds[at - 1];
            links[at] = links[at - 1];
        }
        odds[at] = own;
        links[at] = link;
        count += count < PK_MOST_EXPLANATIONS;
    }
    for (size_t i = 0; i < count; i++)
        if (odds[i] > pk_minf(odds[0] * LEAST_SHARE_OF_BEST, SURE_ODDS) &&
            (found[laid] = pattern_of(candidates, links[i])))
            laid++;
    return laid;
}

/* It needs a peak for its tallest isotope. */
__attribute__((noinline)) static pk_peak_pattern *shift_uneven(pk_peak_candidates *all,
                                                               const pk_peak_pattern *pattern, int side)
{
    const pk_peak_list *list = &all->chains.model->list;
    const pk_model_envelope *envelope = pattern->envelope;
    double step = (2 * side - 1) * all->chains.model->search->isotopes->traits.spacing;
    double mz = pattern->mz + (envelope->peak[envelope->tallest].offset + step) / pattern->charge;
    size_t next = pk_nearest_peak(list, mz);
    const pk_listed_peak *peak = &list->peaks[next];
    if (peak == pattern->anchor || peak->height < PK_LEAST_EARLIER_HEIGHT * pattern->fit.height ||
        fabs(list->mz[next] - mz) > peak->width + PK_UNEVEN_SLACK / pattern->charge)
        return NULL;
    return pattern_placed(all, list->mz[next], pattern->charge, envelope->variant);
}

/* A light pattern can be an isotope off only if the peak that would be its tallest is high enough for that.
 */
pk_peak_pattern *pk_shifted_pattern(pk_peak_candidates *candidates, pk_peak_pattern *pattern, int side)
{
    if (pattern->shifted[side])
        return pattern->shifted[side];
    const pk_chains *chains = &candidates->chains;
    const pk_listed_peak *peaks = chains->model->list.peaks;
    const pk_model_envelope *envelope = pattern->envelope;
    if (envelope->is_uneven)
        return pattern->shifted[side] = shift_uneven(candidates, pattern, side);
    size_t anchor = (size_t)(pattern->anchor - peaks);
    pk_chain_link *next = NULL;
    for (uint32_t i = chains->first[anchor]; i && !next; i = chains->links[i].next)
        if (chains->links[i].charge == pattern->charge && chains->links[i].linked[side])
            next = &chains->links[chains->links[i].linked[side]];
    pk_peak_pattern *shifted;
    const pk_listed_peak *first = pattern->isotopes[0].peak;
    bool lacks_start = !first || 2 * first->height < pattern->fit.height * pattern->expected[0].height;
    if (envelope->tallest > 1 || (envelope->tallest && side && lacks_start)) {
        double mz = pattern->mz + pattern->fit.shift +
                    envelope->peak[envelope->tallest + 2 * side - 1].offset / pattern->charge;
        shifted = pk_add_pattern(candidates, next ? next->peak : anchor, mz, pattern->charge, 0);
    } else if (next && peaks[next->peak].height >
                           (side ? PK_LEAST_LATER_HEIGHT : PK_LEAST_EARLIER_HEIGHT) * pattern->fit.height) {
        shifted = pattern_of(candidates, next);
    } else {
        return NULL;
    }
    if (shifted)
        shifted->shifted[!side] = pattern;
    return pattern->shifted[side] = shifted;
}
