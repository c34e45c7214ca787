#include "deisotope/peaks/pattern.h"

#include "chem/mass.h"

/* `above` is a peak not above the m/z, and is moved to the first one that is. */
static inline void lay_isotope(const pk_peak_list *list, double mz, float half_spacing, ptrdiff_t *above,
                               pk_pattern_isotope *isotope)
{
    ptrdiff_t i = *above;
    /* The list ends in infinities. Counting four at a time spares most of the mispredicted branches. */
    for (int below = 4; below == 4; i += below)
        below = (list->mz[i] < mz) + (list->mz[i + 1] < mz) + (list->mz[i + 2] < mz) + (list->mz[i + 3] < mz);
    *above = i;
    i -= mz - list->mz[i - 1] < list->mz[i] - mz;
    pk_listed_peak *nearest = &list->peaks[i];
    float distance = (float)(mz - list->mz[i]);
    bool is_near = fabsf(distance) < pk_minf(nearest->width, half_spacing);
    isotope->peak = is_near ? nearest : NULL;
    isotope->distance = is_near ? distance : 0;
    float wing = is_near ? nearest->wing : pk_wing_of(list, nearest, distance);
    isotope->limit =
        (is_near | pk_range_contains(list->measured, mz)) ? pk_maxf(nearest->limit, wing) : INFINITY;
}

pk_peak_pattern *pk_lay_pattern_on_peaks(const pk_peak_model *model, size_t anchor, double mz, int charge,
                                         int variant)
{
    const pk_peak_list *list = &model->list;
    pk_listed_peak *top = &list->peaks[anchor];
    const pk_model_envelope *envelope =
        pk_ion_envelope(model->search, pk_mass_at(model->search, mz, charge), charge, variant);
    const pk_model_isotope *expected = envelope->peak;
    float least = PK_FAINTEST_ISOTOPE * top->limit / top->height;
    int tallest = envelope->tallest, first = tallest, last = tallest + (tallest + 1 < envelope->count);
    while (first > 0 && expected[first - 1].height > least)
        first--;
    /* Sulphur raises the last ones manifold. */
    while (last + 1 < envelope->count && expected[last + 1].height + 2 * expected[last + 1].sulphur > least)
        last++;
    for (int k = 0; envelope->is_uneven && k < envelope->count; k++) {
        first = k < first && expected[k].height > least ? k : first;
        last = k > last && expected[k].height > least ? k : last;
    }
    int count = last - first + 1;
    pk_peak_pattern *pattern =
        pk_arena_take(model->search->arena, 1, sizeof *pattern + (size_t)count * sizeof *pattern->isotopes);
    if (!pattern)
        return NULL;
    double per_charge = 1.0 / charge, excess = model->spacing_excess;
    *pattern = (pk_peak_pattern){
        .mz = mz - (expected[tallest].offset + (envelope->first + tallest) * excess) * per_charge,
        .envelope = envelope,
        .expected = expected + first,
        .isotopes = (pk_pattern_isotope *)(pattern + 1),
        .anchor = top,
        .count = count,
        .charge = charge,
        .fit = {.height = top->height, .carbon = model->mean_carbon},
        .log_odds = INFINITY,
        .member = -1,
        .shows_composition = pk_shows_composition(top)};
    ptrdiff_t above = (ptrdiff_t)anchor;
    for (int k = first; k <= last; k++) {
        double at = pattern->mz + (expected[k].offset + (envelope->first + k) * excess) * per_charge;
        while (k == first && list->mz[above - 1] > at)
            above--;
        lay_isotope(list, at, (float)per_charge / 2, &above, &pattern->isotopes[k - first]);
    }
    return pattern;
}

void pk_claim_peaks(pk_peak_pattern *pattern)
{
    pattern->is_in_model = true;
    for (pk_pattern_isotope *isotope = pattern->isotopes; isotope < pattern->isotopes + pattern->count;
         isotope++) {
        if (!isotope->peak)
            continue;
        isotope->pattern = pattern;
        isotope->next_claim = isotope->peak->claims;
        isotope->peak->claims = isotope;
    }
}

void pk_release_peaks(pk_peak_pattern *pattern)
{
    pattern->is_in_model = false;
    for (pk_pattern_isotope *isotope = pattern->isotopes; isotope < pattern->isotopes + pattern->count;
         isotope++) {
        if (!isotope->peak)
            continue;
        pk_pattern_isotope **link = &isotope->peak->claims;
        while (*link != isotope)
            link = &(*link)->next_claim;
        *link = isotope->next_claim;
    }
}

bool pk_shares_peaks(const pk_peak_pattern *pattern)
{
    for (const pk_pattern_isotope *isotope = pattern->isotopes; isotope < pattern->isotopes + pattern->count;
         isotope++) {
        const pk_pattern_isotope *claim = isotope->peak ? isotope->peak->claims : NULL;
        if (claim && (claim != isotope || claim->next_claim))
            return true;
    }
    return false;
}

double pk_isotope_shift(const pk_peak_pattern *pattern, const pk_peak_pattern *other)
{
    if (other->charge != pattern->charge)
        return NAN;
    double shift = (other->mz - pattern->mz) * pattern->charge / PK_CARBON_13_SHIFT, whole = rint(shift);
    double slack = pattern->envelope->is_uneven ? 2 * PK_UNEVEN_SLACK * fabs(whole) : 0;
    return fabs(shift - whole) < pk_min(pattern->anchor->width * pattern->charge + slack, 0.25) ? whole : NAN;
}
