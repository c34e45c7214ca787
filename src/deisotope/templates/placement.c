/* The paper places a template of each charge at every point above the noise. Most of those can be ruled out
 * at a glance, and positions are refined later, so here only peaks get one, and only for plausible charges.
 */
#include "deisotope/templates/placement.h"

#include <math.h>

/* The middle of a peak on the grid, which is all that a search for peaks needs. */
static const float MATCH[] = {0.31F, 0.75F, 1, 0.75F, 0.31F};

/* A telling peak of a pattern must reach this share of its expected height. */
static const double LEAST_SHARE = 0.25;
/* It is telling if it is so near to the tallest, and has this share of it. */
enum { TELLING_REACH = 2 };
static const float TELLING_SHARE = 0.3F;
/* From about this mass on, the peak before the tallest can outdo the one after. */
static const double SECOND_PEAK_LEADS = 1500;
/* A flank is worth a template only where the signal is clearer than an apex has to be. */
static const double FLANK_MARGIN = 1.5;

/* Below 1, so that the patterns at the border of the wide peaks are fitted among their neighbours. */
static const double BORDER_MARGIN = 0.95;

static inline bool is_crowded(const pk_weighted_spectrum *spectrum, size_t cell)
{
    const pk_axis *axis = &spectrum->grid.axis;
    /* Beyond charge 4, it takes a resolving power at which chance overlaps are rare. */
    int charge = spectrum->max_charge < 4 ? spectrum->max_charge : 4;
    return pk_cells_per_mz(axis, (double)(ptrdiff_t)cell) < PK_CROWDED_SPACING * charge;
}

typedef struct anchor_search {
    const pk_weighted_spectrum *spectrum;
    size_t first_block, end_block;
    float least_sigmas;
    bool with_flanks;
    pk_anchor *found;
    size_t count;
} anchor_search;

/* The residual without its weights, smoothed by the peak's own shape: one cell before those from `cell` on,
 * in them, and one after. */
PK_KERNEL_BODY void smooth_around(const pk_weighted_spectrum *spectrum, size_t cell, pk_lanes smooth[3])
{
    pk_lanes plain[7];
    for (size_t i = 0; i < PK_COUNT(plain); i++)
        plain[i] = PK_LANES_AT(spectrum->residual + cell + i - 3) /
                   (PK_LANES_AT(spectrum->weight + cell + i - 3) + 1e-30F);
    for (size_t i = 0; i < 3; i++)
        smooth[i] =
            plain[i + 2] + MATCH[1] * (plain[i + 1] + plain[i + 3]) + MATCH[0] * (plain[i] + plain[i + 4]);
}

PK_KERNEL_BODY void search_block(anchor_search *search, size_t cell)
{
    const pk_weighted_spectrum *spectrum = search->spectrum;
    const pk_axis *axis = &spectrum->grid.axis;
    if (pk_cells_per_mz(axis, (double)cell) * BORDER_MARGIN * spectrum->search.widest_resolved >
        PK_CELLS_PER_FWHM)
        return;
    pk_lanes product = {0}, energy = (pk_lanes){0} + 1e-30F, smooth[3];
    for (size_t i = 0; i < PK_COUNT(MATCH); i++) {
        pk_lanes shape = PK_LANES_AT(spectrum->weight + cell + i - 2) * MATCH[i];
        product += shape * PK_LANES_AT(spectrum->residual + cell + i - 2);
        energy += shape * shape;
    }
    /* What a peak in each cell would take off the weighted sum of squares. */
    pk_lanes height = product / energy, gain = PK_WHERE(height > 0, height * product);
    float least = search->least_sigmas * search->least_sigmas;
    pk_mask clear = gain >= least;
    if (!pk_mask_bits(&clear))
        return;
    smooth_around(spectrum, cell, smooth);
    pk_mask is_apex = (smooth[1] > smooth[0]) & (smooth[1] >= smooth[2]), chosen = is_apex & clear;
    if (search->with_flanks && is_crowded(spectrum, cell))
        chosen |= gain >= least * (float)(FLANK_MARGIN * FLANK_MARGIN);
    chosen &= smooth[1] > 0;
    pk_lanes shift =
        PK_WHERE(is_apex, (smooth[2] - smooth[0]) / (2 * (2 * smooth[1] - smooth[0] - smooth[2])));
    for (unsigned left = pk_mask_bits(&chosen); left; left &= left - 1) {
        int lane = __builtin_ctz(left);
        double position = (double)((ptrdiff_t)cell + lane);
        search->found[search->count] =
            (pk_anchor){position + pk_clamp(shift[lane], -0.5, 0.5), height[lane], is_apex[lane] != 0};
        search->count += pk_resolved_charge_at(spectrum, position) >= 1;
    }
}

PK_KERNEL_BODY void search_blocks(anchor_search *search)
{
    for (size_t i = search->first_block; i < search->end_block; i++)
        search_block(search, search->spectrum->filled[i]);
}
PK_KERNEL(search_blocks, (anchor_search * search), (search))

size_t pk_find_anchors(const pk_weighted_spectrum *spectrum, size_t first_block, size_t end_block,
                       double least_sigmas, bool with_flanks, pk_anchor *anchors)
{
    anchor_search search = {spectrum, first_block, end_block, (float)least_sigmas, with_flanks, anchors, 0};
    PK_DISPATCH(spectrum->search.cpu, search_blocks)(&search);
    return search.count;
}

/* The signal at an m/z; infinite where nothing was measured, since a peak may well be there. */
static inline float signal_at(const pk_weighted_spectrum *spectrum, double mz, size_t *knot)
{
    size_t cell = pk_cell_of(pk_max(pk_axis_position(&spectrum->grid.axis, mz, knot), 0));
    if (cell < spectrum->grid.measured.first || cell + 1 >= spectrum->grid.measured.end)
        return INFINITY;
    const bool *filled = spectrum->block_is_filled;
    const float *y = spectrum->grid.value + cell * (filled[cell / PK_LANES] | filled[(cell + 1) / PK_LANES]);
    return pk_maxf(y[0], y[1]);
}

/* What is asked of the peaks next to a pattern's tallest. */
typedef struct demand {
    float per_share, allowance, most;
} demand;

static inline demand demand_at(const pk_weighted_spectrum *spectrum, double position, float height)
{
    float noise = pk_noise_at(spectrum, pk_cell_of(position)),
          cutoff = pk_cutoff_at(spectrum, pk_cell_of(position));
    /* Near a cutoff, peaks shrink or vanish out of proportion. */
    return (demand){(float)LEAST_SHARE * height, pk_maxf(noise, cutoff / 2), cutoff > 0 ? cutoff : INFINITY};
}

/* Of the peak `step` isotopes from the tallest; 0 if it is too low to be missed. */
static inline float telling_share(const pk_model_envelope *envelope, int step)
{
    int k = envelope->tallest + step;
    return k >= 0 && k < envelope->count && envelope->peak[k].height > TELLING_SHARE
               ? envelope->peak[k].height
               : 0;
}

/* The signal that the peak `step` isotopes from the tallest must have; not above 0 if any will do. */
static inline float least_signal(demand asked, const pk_model_envelope *envelope, int step)
{
    return pk_minf(asked.per_share * telling_share(envelope, step) - asked.allowance, asked.most);
}

static inline bool peak_is_there(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate,
                                 demand asked, int step, size_t knot)
{
    float least = least_signal(asked, candidate->envelope, step);
    return least <= 0 || signal_at(spectrum,
                                   candidate->mz + pk_isotope_distance(spectrum, candidate,
                                                                       candidate->envelope->tallest + step),
                                   &knot) >= least;
}

bool pk_is_plausible(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate)
{
    demand asked = demand_at(spectrum, candidate->position, candidate->height);
    size_t knot = pk_axis_knot(&spectrum->grid.axis, candidate->position);
    for (int step = -TELLING_REACH; step <= TELLING_REACH; step++)
        if (!peak_is_there(spectrum, candidate, asked, step, knot))
            return false;
    return true;
}

/* A charge, and the signal one isotope before and after the anchor. */
typedef struct glance {
    int charge;
    float before, after;
} glance;

/* Lists the charges for which either is above the noise. */
PK_KERNEL_BODY size_t glance_at_charges(const pk_weighted_spectrum *spectrum, pk_anchor anchor, double mz,
                                        glance *restrict glances)
{
    size_t count = 0, knot_after = pk_axis_knot(&spectrum->grid.axis, anchor.position),
           knot_before = knot_after;
    float noise = pk_noise_at(spectrum, pk_cell_of(anchor.position));
    int resolved = (int)pk_max(pk_resolved_charge_at(spectrum, anchor.position), PK_CHARGE_BY_SKEW);
    double per_mz = 1 / pk_max(mz, 1),
           highest = pk_min(spectrum->max_charge, pk_most_charges_at(&spectrum->search, 1 / per_mz));
    int last = (int)(anchor.is_apex ? highest : pk_min(highest, resolved));
    int last_light = spectrum->search.isotopes->is_uneven ? 0 : (int)(SECOND_PEAK_LEADS * per_mz);
    /* Envelopes of neighbouring charges look alike, so a few of them stand for all. */
    for (int charge = spectrum->search.min_charge; charge <= last;
         charge += charge <= resolved ? 1 : (charge + 1) / 2) {
        double spacing = spectrum->search.isotopes->traits.spacing * spectrum->per_charge[charge];
        glance seen = {charge, charge > last_light ? signal_at(spectrum, mz - spacing, &knot_before) : 0,
                       signal_at(spectrum, mz + spacing, &knot_after)};
        glances[count] = seen;
        count += (seen.before >= noise) | (seen.after >= noise);
    }
    return count;
}

PK_KERNEL_BODY void list_plausible(const pk_weighted_spectrum *spectrum, pk_anchor anchor,
                                   pk_candidate *restrict candidates, size_t *found)
{
    glance glances[PK_MAX_CHARGE];
    size_t seen =
        glance_at_charges(spectrum, anchor, pk_axis_mz(&spectrum->grid.axis, anchor.position), glances);
    size_t count = 0, knot = pk_axis_knot(&spectrum->grid.axis, anchor.position);
    demand asked = demand_at(spectrum, anchor.position, (float)anchor.height);
    for (const glance *one = glances; one < glances + seen; one++) {
        pk_candidate *candidate = &candidates[count];
        *candidate = pk_candidate_at(spectrum, anchor.position, one->charge, anchor.height);
        float before = least_signal(asked, candidate->envelope, -1),
              after = least_signal(asked, candidate->envelope, 1);
        bool plausible = ((before <= 0) | (one->before >= before)) & ((after <= 0) | (one->after >= after));
        count += plausible && peak_is_there(spectrum, candidate, asked, 2, knot) &&
                 peak_is_there(spectrum, candidate, asked, -2, knot);
    }
    *found = count;
}
PK_KERNEL(list_plausible,
          (const pk_weighted_spectrum *spectrum, pk_anchor anchor, pk_candidate *restrict candidates,
           size_t *found),
          (spectrum, anchor, candidates, found))

/* How far the signal is from the candidate's peaks, as a share of their sum. Signal in excess may be another
 * ion's, and counts less. */
static float misfit_of(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate)
{
    static const float EXCESS_WEIGHT = 0.5F;
    const pk_model_envelope *envelope = candidate->envelope;
    size_t knot = pk_axis_knot(&spectrum->grid.axis, candidate->position);
    float noise = pk_noise_at(spectrum, pk_cell_of(candidate->position)), misfit = 0;
    for (int k = 0; k < envelope->count; k++) {
        float expected = candidate->height * envelope->peak[k].height;
        float signal =
            signal_at(spectrum, candidate->mz + pk_isotope_distance(spectrum, candidate, k), &knot);
        if (isfinite(signal))
            misfit += pk_maxf(expected - signal - noise, 0) +
                      EXCESS_WEIGHT * pk_clampf(signal - expected - noise, 0, expected);
    }
    return misfit / (candidate->height * envelope->height_sum);
}

/* Adds the few variants of each charge that fit best, where a peak stands two isotopes from the anchor. */
static size_t add_variants(const pk_weighted_spectrum *spectrum, pk_anchor anchor, pk_candidate *candidates,
                           size_t count)
{
    enum { KEPT = 4 };
    static const float WORST_MISFIT = 0.25F, MISFIT_PER_LOG_ODDS = 0.01F;
    const pk_isotope_model *isotopes = spectrum->search.isotopes;
    double mz = pk_axis_mz(&spectrum->grid.axis, anchor.position);
    size_t knot = pk_axis_knot(&spectrum->grid.axis, anchor.position);
    int last = (int)pk_min(pk_min(spectrum->max_charge, pk_resolved_charge_at(spectrum, anchor.position)),
                           pk_most_charges_at(&spectrum->search, mz));
    for (int charge = spectrum->search.min_charge; charge <= last && count + KEPT < PK_MAX_CHARGE; charge++) {
        if (signal_at(spectrum, mz + PK_SECOND_ISOTOPE / charge, &knot) <
            2 * pk_noise_at(spectrum, pk_cell_of(anchor.position)))
            continue;
        float misfits[KEPT + 1];
        size_t kept = 0;
        for (int variant = 1; variant < isotopes->traits.variant_count; variant++) {
            if (!pk_variant_fits(isotopes, variant, pk_mass_at(&spectrum->search, mz, charge)))
                continue;
            pk_candidate own = pk_variant_at(spectrum, anchor.position, charge, anchor.height, variant);
            if (!pk_is_plausible(spectrum, &own))
                continue;
            float misfit = misfit_of(spectrum, &own) - MISFIT_PER_LOG_ODDS * logf(own.envelope->share);
            size_t at = kept;
            for (; at && misfits[at - 1] > misfit; at--) {
                misfits[at] = misfits[at - 1];
                candidates[count + at] = candidates[count + at - 1];
            }
            misfits[at] = misfit;
            candidates[count + at] = own;
            kept += kept < KEPT && misfit < WORST_MISFIT;
        }
        count += kept;
    }
    return count;
}

size_t pk_plausible_candidates(const pk_weighted_spectrum *spectrum, pk_anchor anchor,
                               pk_candidate candidates[PK_MAX_CHARGE])
{
    size_t count;
    PK_DISPATCH(spectrum->search.cpu, list_plausible)(spectrum, anchor, candidates, &count);
    return spectrum->search.isotopes->traits.variant_count > 1 && anchor.is_apex
               ? add_variants(spectrum, anchor, candidates, count)
               : count;
}
