#include "deisotope/peaks/uneven/placements.h"

#include "signal/single.h"

/* In log odds: a placement that is so far below the best one is not listed. */
static const float WIDEST_GAP = 12;
/* What a fitted pattern keeps of an isotope's best likelihood ratio; the ratio of a peak that is too low, and
 * the least of one that is lost. */
static const float USUAL_MATCH = 0.3F, TOO_LOW_RATIO = 0.02F, LOST_RATIO = 0.005F;
/* The variance of the m/z of a peak that another pattern lies on, in widths. */
static const float SHARED_MZ_VARIANCE = 0.2F;

static double mz_of_isotope(const pk_placement *placed, int k)
{
    const pk_model_isotope *peaks = placed->envelope->peak;
    return placed->mz + (peaks[k].offset - peaks[placed->envelope->tallest].offset) / placed->charge;
}

ptrdiff_t pk_peak_of_isotope(const pk_peak_list *list, const pk_placement *placed, int k, ptrdiff_t *above)
{
    double mz = mz_of_isotope(placed, k);
    while (list->mz[*above - 1] > mz)
        --*above;
    while (list->mz[*above] < mz)
        ++*above;
    ptrdiff_t nearest = *above - (mz - list->mz[*above - 1] < list->mz[*above] - mz);
    return fabs(list->mz[nearest] - mz) < pk_min(list->peaks[nearest].width, 0.5 / placed->charge) ? nearest
                                                                                                   : -1;
}

/* The likelihood ratio of one isotope, given the peak `top` on which the pattern was placed. */
static float ratio_of_isotope(const pk_peak_model *model, const pk_placement *placed,
                              const pk_listed_peak *top, int k, ptrdiff_t *above)
{
    const pk_model_isotope *usual = &placed->envelope->peak[k];
    ptrdiff_t index = pk_peak_of_isotope(&model->list, placed, k, above);
    const pk_listed_peak *peak = index < 0 ? top : &model->list.peaks[index];
    float expected = placed->height * usual->height, height = index < 0 ? top->limit : peak->height;
    float middle = (height + expected) / 2, off = (height - expected) / middle;
    float variance = usual->height_variance + usual->unfitted_variance + top->height_variance +
                     pk_variance_at(model->height_scatter, peak->limit / middle);
    float fit = 4 * variance / (4 * variance + off * off),
          cut = pk_cut_probability(model, placed->envelope, usual);
    if (index < 0) {
        bool is_measured = pk_range_contains(model->list.measured, mz_of_isotope(placed, k));
        return off > 0 || !is_measured ? 1 : pk_maxf(pk_maxf(fit * fit, cut), LOST_RATIO);
    }
    float error = (float)(model->list.mz[index] - mz_of_isotope(placed, k));
    float mz_variance = peak->mz_variance + top->mz_variance +
                        usual->offset_variance / (float)(placed->charge * placed->charge);
    if (peak->claims || top->claims) {
        mz_variance += SHARED_MZ_VARIANCE * top->width * top->width / 4;
        fit = off > 0 || top->claims ? pk_maxf(fit, 0.5F) : fit;
    }
    fit *= 4 * mz_variance / (4 * mz_variance + error * error);
    return USUAL_MATCH * pk_most_ratio(peak) * fit * fit * sqrtf(fit) +
           (off > 0 ? 1 : pk_maxf(TOO_LOW_RATIO, cut));
}

/* With entry `place` of the envelope on the peak. */
static pk_placement place_pattern(const pk_peak_model *model, size_t peak, int charge,
                                  const pk_model_envelope *envelope, int place)
{
    const pk_listed_peak *top = &model->list.peaks[peak];
    const pk_model_isotope *usual = envelope->peak;
    float odds = top->alone_odds * model->charge_share[top->band][charge] * envelope->share;
    if (top->claims)
        odds *= PK_REPLACING_ODDS * pk_most_ratio(top) / top->best_ratio;
    pk_placement placed = {
        envelope, model->list.mz[peak] + (usual[envelope->tallest].offset - usual[place].offset) / charge,
        top->height / usual[place].height, charge, pk_logf(odds + 1e-30F)};
    ptrdiff_t above = (ptrdiff_t)peak;
    for (int k = 0; k < envelope->count; k++)
        if (k != place && placed.height * usual[k].height > PK_FAINTEST_ISOTOPE * top->limit)
            placed.log_odds += pk_logf(ratio_of_isotope(model, &placed, top, k, &above));
    return placed;
}

static size_t insert(pk_placement placed, pk_placement *found, size_t count, size_t room)
{
    size_t at = count;
    for (; at && found[at - 1].log_odds < placed.log_odds; at--)
        if (at < room)
            found[at] = found[at - 1];
    if (at < room)
        found[at] = placed;
    return count + (count < room);
}

size_t pk_place_patterns(const pk_chains *chains, size_t peak, float least_odds, pk_placement *found,
                         size_t room)
{
    const pk_peak_model *model = chains->model;
    float least = pk_logf(least_odds + 1e-30F);
    size_t count = 0;
    for (uint32_t i = chains->first[peak]; i; i = chains->links[i].next) {
        int charge = chains->links[i].charge;
        double mass = pk_mass_at(model->search, model->list.mz[peak], charge);
        pk_shortlist *list = &chains->shortlists[i];
        if (!list->is_made)
            *list = pk_make_shortlist(model, peak, charge);
        for (const struct pk_shortlisted *one = list->items; one < list->items + list->count; one++) {
            const pk_model_envelope *envelope = pk_ion_envelope(model->search, mass, charge, one->variant);
            /* Out of memory, another envelope may have stood in when the list was made. */
            if (one->place >= envelope->count)
                continue;
            pk_placement placed = place_pattern(model, peak, charge, envelope, one->place);
            count = placed.log_odds > least ? insert(placed, found, count, room) : count;
        }
    }
    while (count && found[count - 1].log_odds < found[0].log_odds - WIDEST_GAP - found[0].log_odds / 4)
        count--;
    return count;
}
