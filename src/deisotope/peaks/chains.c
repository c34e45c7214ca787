#include "deisotope/peaks/chains.h"

#include "signal/bits.h"

/* An isotope is looked for among so many peaks at most. */
enum { MOST_NEIGHBOURS = 256 };
/* In detection limits: beside a lower peak, other isotopes are seen only by luck. */
static const float FAINTEST_TOP = 1.25F;

/* The rest only screens. It is set to pass what the full likelihood would accept, and to spare the other
 * fits. */

/* What a fitted pattern keeps of an isotope's best likelihood ratio; and the ratio of a peak that is too low.
 */
static const float USUAL_MATCH = 0.3F, TOO_LOW_RATIO = 0.1F;
/* The same share for a peak that another pattern lies on, and the variance of its m/z in widths. */
static const float SHARED_MATCH = 0.5F, SHARED_MZ_VARIANCE = 0.2F;
/* No isotope is lost more rarely. */
static const float LEAST_LOSS_PROBABILITY = 0.02F;

static inline uint32_t find_or_add(pk_chains *all, uint32_t peak, int charge)
{
    for (uint32_t i = all->first[peak]; i; i = all->links[i].next)
        if (all->links[i].charge == charge)
            return i;
    all->links[all->count] = (pk_chain_link){all->first[peak], {0, 0}, peak, {INFINITY, INFINITY}, 0, charge};
    return all->first[peak] = (uint32_t)all->count++;
}

static inline void join(pk_chains *all, uint32_t from, uint32_t to, int charge, float error)
{
    uint32_t ends[2] = {find_or_add(all, to, charge), find_or_add(all, from, charge)};
    for (int side = 0; side < 2; side++) {
        pk_chain_link *link = &all->links[ends[side]];
        if (fabsf(error) < fabsf(link->error[side])) {
            link->linked[side] = ends[!side];
            link->error[side] = error;
        }
    }
}

/* From this charge on, any gap between two peaks fits some charge, and a pattern has three peaks at least. */
enum { CROWDED_CHARGE = 6 };

PK_KERNEL_BODY void join_three(pk_chains *all, uint32_t from, uint32_t to, int charge, float error)
{
    const pk_peak_list *list = &all->model->list;
    double expected = list->mz[to] + all->model->search->isotopes->traits.spacing / charge;
    uint32_t third = to + 1;
    while (list->mz[third] < expected)
        third++;
    third -= third > to + 1 && expected - list->mz[third - 1] < list->mz[third] - expected;
    float next_error = (float)(list->mz[third] - expected);
    if (!(fabsf(next_error) < list->peaks[to].width))
        return;
    join(all, from, to, charge, error);
    join(all, to, third, charge, next_error);
}

/* Peaks within a width of each other's isotopes, since a peak that holds two ions can be that far off. */
PK_KERNEL_BODY void link_to_higher_mz(pk_chains *all, uint32_t from)
{
    const pk_ion_search *search = all->model->search;
    const double *mz = all->model->list.mz;
    float spacing = (float)search->isotopes->traits.spacing, width = all->model->list.peaks[from].width;
    /* In widths: about three standard deviations of the distance between two faint peaks. */
    const float FAINT_REACH = 0.6F;
    float reach = pk_may_show_two_ions(&all->model->list.peaks[from]) ? width : FAINT_REACH * width;
    reach += search->isotopes->is_uneven ? (float)PK_UNEVEN_SLACK : 0;
    float most = pk_minf((float)pk_most_charges_at(search, mz[from]), spacing / width + 1);
    for (uint32_t to = from + 1; mz[to] < mz[from] + spacing + width && to < from + MOST_NEIGHBOURS;
         to += PK_LANES) {
        int charges[PK_LANES];
        float errors[PK_LANES];
        uint32_t near = 0;
#pragma GCC unroll 1 /* unrolled, it would not become vector code */
        for (size_t i = 0; i < PK_LANES; i++) {
            float gap = (float)(mz[to + i] - mz[from]);
            charges[i] = (int)pk_clampf(spacing / gap + 0.5F, 1, PK_MAX_CHARGE + 1);
            errors[i] = gap - spacing / (float)charges[i];
            near |= pk_bit_if((fabsf(errors[i]) < reach) & ((float)charges[i] <= most), i);
        }
        for (; near; near &= near - 1) {
            size_t i = pk_lowest_bit(near);
            if (charges[i] < CROWDED_CHARGE)
                join(all, from, to + (uint32_t)i, charges[i], errors[i]);
            else
                join_three(all, from, to + (uint32_t)i, charges[i], errors[i]);
        }
    }
}

/* The isotope between two that chlorine or bromine has raised may be too low to be seen. */
static void link_second_isotopes(pk_chains *all, uint32_t from)
{
    const pk_peak_list *list = &all->model->list;
    int most = pk_most_charges_at(all->model->search, list->mz[from]);
    for (int charge = 1; charge <= most && charge < CROWDED_CHARGE; charge++) {
        double mz = list->mz[from] + PK_SECOND_ISOTOPE / charge;
        size_t to = pk_nearest_peak(list, mz);
        if (to > from && fabs(list->mz[to] - mz) < list->peaks[from].width + PK_UNEVEN_SLACK / charge) {
            find_or_add(all, from, charge);
            find_or_add(all, (uint32_t)to, charge);
        }
    }
}

PK_KERNEL_BODY void link_all(pk_chains *all)
{
    for (uint32_t peak = 0; peak < all->model->list.count; peak++) {
        if (all->count + 3 * (size_t)MOST_NEIGHBOURS > all->room) {
            all->room = 2 * (all->room + 2 * all->model->list.count + 2 * (size_t)MOST_NEIGHBOURS);
            all->links = pk_arena_enlarge(all->model->search->arena, all->links, peak ? all->count : 0,
                                          all->room, sizeof *all->links);
        }
        if (!all->links)
            return;
        link_to_higher_mz(all, peak);
        if (all->model->search->isotopes->is_uneven)
            link_second_isotopes(all, peak);
    }
}
PK_KERNEL(link_all, (pk_chains * all), (all))

pk_status pk_link_peaks(const pk_peak_model *model, pk_chains *chains, pk_error *error)
{
    const pk_peak_list *list = &model->list;
    *chains =
        (pk_chains){model, .count = 1, .first = PK_TAKE_ZEROED(model->search->arena, uint32_t, list->count),
                    .by_height = PK_TAKE(model->search->arena, pk_ranked, 2 * list->count)};
    if (!chains->first || !chains->by_height)
        return PK_FAIL_MEMORY(error);
    PK_DISPATCH(model->search->cpu, link_all)(chains);
    if (!chains->links)
        return PK_FAIL_MEMORY(error);
    if (model->search->isotopes->is_uneven &&
        !(chains->shortlists = PK_TAKE_ZEROED(model->search->arena, pk_shortlist, chains->count)))
        return PK_FAIL_MEMORY(error);
    for (uint32_t i = 0; i < list->count; i++) {
        chains->by_height[chains->linked_peaks] = (pk_ranked){-list->peaks[i].height, i};
        chains->linked_peaks +=
            chains->first[i] &&
            list->peaks[i].height >= pk_maxf(list->peaks[i].wing, FAINTEST_TOP * list->peaks[i].limit);
    }
    pk_sort_ranked(chains->by_height, chains->by_height + chains->linked_peaks, chains->linked_peaks);
    return PK_OK;
}

/* The product of the likelihood ratios on one side of the tallest isotope, up to the first gap. */
static inline float ratio_beside(const pk_chains *chains, const pk_chain_link *link,
                                 const pk_model_envelope *envelope, int side)
{
    const pk_peak_model *model = chains->model;
    const pk_listed_peak *top = &model->list.peaks[link->peak];
    float ratio = 1, error = 0, excess = (float)model->spacing_excess / (float)link->charge;
    int step = 2 * side - 1, k = envelope->tallest + step;
    for (; k >= 0 && k < envelope->count && link->linked[side] && ratio < 1e12F; k += step) {
        const pk_model_isotope *usual = &envelope->peak[k];
        error += link->error[side] - excess;
        link = &chains->links[link->linked[side]];
        const pk_listed_peak *peak = &model->list.peaks[link->peak];
        float expected = top->height * usual->height;
        if (peak->claims || top->claims) {
            float misfit = 1 + error * error / (SHARED_MZ_VARIANCE * top->width * top->width);
            ratio *= 1 + SHARED_MATCH * pk_most_ratio(peak) / (misfit * misfit);
            continue;
        }
        float middle = (peak->height + expected) / 2, off = (peak->height - expected) / middle;
        float variance = usual->height_variance + top->height_variance +
                         pk_variance_at(model->height_scatter, peak->limit / middle);
        float mz_variance = peak->mz_variance + top->mz_variance +
                            usual->offset_variance / (float)(link->charge * link->charge);
        float fit =
            16 * variance * mz_variance / ((4 * variance + off * off) * (4 * mz_variance + error * error));
        ratio *= USUAL_MATCH * peak->best_ratio * fit * fit * sqrtf(fit) + (off > 0 ? 1 : TOO_LOW_RATIO) +
                 (off < 0 ? pk_cut_probability(model, envelope, usual) * USUAL_MATCH * peak->best_ratio /
                                (1 + error * error / mz_variance)
                          : 0);
    }
    if (k < 0 || k == envelope->count || link->linked[side] || top->claims)
        return ratio;
    /* The chance that the next isotope was lost, and in a heavy pattern the one after it too. */
    float limit = pk_maxf(top->limit, top->wing), expected = top->height * envelope->peak[k].height,
          middle = (limit + expected) / 2;
    float excess_height = pk_maxf(expected - limit, 0) / middle;
    float variance = top->height_variance + pk_variance_at(model->height_scatter, top->limit / middle);
    float lost = pk_maxf(1 / (1 + excess_height * excess_height / (2 * variance)), LEAST_LOSS_PROBABILITY);
    lost = pk_maxf(lost, pk_cut_probability(model, envelope, &envelope->peak[k]));
    return ratio * (envelope->tallest > 1 ? lost * lost : lost);
}

PK_KERNEL_BODY float odds_of(const pk_chains *chains, const pk_chain_link *link,
                             const pk_model_envelope *envelope)
{
    const pk_listed_peak *top = &chains->model->list.peaks[link->peak];
    float odds = top->alone_odds * chains->model->charge_share[top->band][link->charge];
    if (top->claims)
        odds *= PK_REPLACING_ODDS * pk_most_ratio(top) / top->best_ratio;
    odds *= ratio_beside(chains, link, envelope, 1);
    return envelope->tallest ? odds * ratio_beside(chains, link, envelope, 0) : odds;
}

/* Most chains are a chance pair, which its distance and a rare charge rule out. Infinite for a longer chain.
 */
static inline float most_pair_odds(const pk_chains *chains, const pk_chain_link *link)
{
    int side = link->linked[1] != 0;
    const pk_chain_link *other = &chains->links[link->linked[side]];
    if ((side && link->linked[0]) | other->linked[side])
        return INFINITY;
    const pk_listed_peak *top = &chains->model->list.peaks[link->peak],
                         *peak = &chains->model->list.peaks[other->peak];
    float error = link->error[side], variance = 4 * (top->mz_variance + peak->mz_variance);
    float fit = peak->claims ? 1 : variance / (variance + error * error);
    return top->alone_odds * chains->model->charge_share[top->band][link->charge] * USUAL_MATCH *
           pk_most_ratio(peak) * fit * fit;
}

float pk_chain_odds(const pk_chains *chains, pk_chain_link **link, float least)
{
    const pk_listed_peak *peaks = chains->model->list.peaks;
    const pk_chain_link *own = *link;
    pk_chain_link *lower = &chains->links[own->linked[0]];
    const pk_listed_peak *top = &peaks[own->peak];
    if (!top->claims && most_pair_odds(chains, own) < least)
        return 0;
    const pk_model_envelope *envelope = pk_envelope_of_link(chains, own);
    float odds = own->linked[1] || envelope->tallest ? odds_of(chains, own, envelope) : 0;
    if (!own->linked[0] || envelope->tallest > 1 ||
        envelope->peak[envelope->tallest + 1].height < PK_TALL_ISOTOPE ||
        peaks[lower->peak].height < PK_LEAST_EARLIER_HEIGHT * top->height ||
        (peaks[lower->peak].claims && top->claims))
        return odds;
    float lower_odds = odds_of(chains, lower, envelope);
    *link = lower_odds > odds ? lower : *link;
    return pk_maxf(odds, lower_odds);
}
