#include "deisotope/peaks/estimates.h"

#include "deisotope/peaks/density.h"
#include "deisotope/peaks/likelihood.h"
#include "deisotope/peaks/uneven/placements.h"
#include "signal/single.h"

#include <stdlib.h>

/* Near the middle of what Orbitrap, ion cyclotron and time-of-flight spectra show. */
static const pk_scatter USUAL_MZ_SCATTER = {0.04F * 0.04F, 0.13F * 0.13F};
/* In Da: how far the spacing of a spectrum's isotopes is expected to be from the model's. */
static const double USUAL_SPACING_EXCESS = 0.001;
/* A pair of isotopes that is less probable tells nothing of the errors. */
static const float LEAST_PAIR_WEIGHT = 0.1F;

/* From the scatter and the densities. */
static void describe_peaks(pk_peak_model *model)
{
    for (pk_listed_peak *peak = model->list.peaks; peak < model->list.peaks + model->list.count; peak++) {
        float per_height = 1 / peak->height, noise = peak->noise * per_height;
        float in_widths = pk_variance_at(model->mz_scatter, pk_maxf(peak->limit, peak->wing) * per_height);
        if (peak->is_displaced)
            in_widths += 1 / (PK_DISPLACEMENTS_PER_WIDTH * PK_DISPLACEMENTS_PER_WIDTH);
        peak->mz_variance = peak->width * peak->width * (peak->is_cut ? 0.25F : pk_minf(in_widths, 0.25F));
        float variance = pk_variance_at(model->height_scatter, peak->limit * per_height) +
                         PK_NOISE_IN_HEIGHT * noise * noise;
        float volume = sqrtf(variance * peak->mz_variance);
        peak->height_variance = variance;
        peak->best_ratio = 1 + PK_T_PEAK * PK_T_PEAK * per_height / (volume * peak->chance_density);
        peak->alone_odds = peak->ion_density * per_height / peak->chance_density;
    }
}

typedef float charge_counts[PK_BANDS][PK_MAX_CHARGE + 2];

static void estimate_charge_shares(pk_peak_model *model, charge_counts seen)
{
    /* What an ion counts in the next band, and in all others. */
    static const float NEXT_BAND = 0.5F, FAR_BAND = 0.1F;
    int first = model->list.peaks[0].band, last = model->list.peaks[model->list.count - 1].band;
    for (int band = first; band <= last; band++) {
        float near[PK_MAX_CHARGE + 2] = {0};
        for (int other = first; other <= last; other++) {
            float weight = other == band ? 1 : abs(other - band) == 1 ? NEXT_BAND : FAR_BAND;
            for (int charge = 1; charge <= PK_MAX_CHARGE; charge++)
                near[charge] += weight * seen[other][charge];
        }
        pk_estimate_charge_shares(model->search, near, model->charge_share[band]);
    }
}

static void assign_bands(pk_peak_list *list)
{
    double end = 128 * M_SQRT2;
    for (size_t i = 0, band = 0; i < list->count; i++) {
        for (; list->mz[i] >= end && band + 1 < PK_BANDS; band++)
            end *= M_SQRT2;
        list->peaks[i].band = (uint8_t)band;
    }
}

static pk_status assume_usual_model(pk_peak_model *model, pk_error *error)
{
    /* Of the peaks in a survey scan. */
    static const float CHANCE_SHARE = 0.7F, TALLEST_SHARE = 0.15F;
    model->mz_scatter = USUAL_MZ_SCATTER;
    model->height_scatter = PK_USUAL_HEIGHT_SCATTER;
    assign_bands(&model->list);
    estimate_charge_shares(model, (charge_counts){{0}});
    for (pk_listed_peak *peak = model->list.peaks; peak < model->list.peaks + model->list.count; peak++) {
        peak->as_chance = CHANCE_SHARE;
        peak->as_ion = TALLEST_SHARE;
    }
    PK_TRY(pk_estimate_rough_densities(&model->list, model->search->scratch, error));
    describe_peaks(model);
    return PK_OK;
}

/* Two neighbouring isotopes of one pattern. Their difference does not depend on the pattern's fit. */
typedef struct difference {
    float value, weight;
    float known;     /* the variance that is not the scatter's */
    float faintness; /* the sum of limit over height */
} difference;

/* Maximum likelihood by Fisher scoring, with the usual scatter as a prior that is worth a few differences. */
static pk_scatter fit_scatter(const difference *differences, size_t count, pk_scatter usual)
{
    enum { ROUNDS = 5 };
    /* Steps that are a little too long arrive sooner. */
    static const float PRIOR_WEIGHT = 2, STEP = 1.3F;
    pk_scatter scatter = usual;
    for (int round = 0; round < ROUNDS; round++) {
        float sum[2] = {PRIOR_WEIGHT * usual.floor / scatter.floor,
                        PRIOR_WEIGHT * usual.faint / scatter.faint};
        float weight[2] = {PRIOR_WEIGHT, PRIOR_WEIGHT};
        for (const difference *one = differences; one < differences + count; one++) {
            float part[2] = {2 * scatter.floor, scatter.faint * one->faintness};
            float variance = part[0] + part[1] + one->known, square = one->value * one->value;
            float robust_square = 5 * square / (4 * variance + square), share = one->weight / variance;
            for (int i = 0; i < 2; i++) {
                sum[i] += share * part[i] * robust_square;
                weight[i] += share * part[i];
            }
        }
        scatter.floor *= powf(sum[0] / weight[0], STEP);
        scatter.faint *= powf(sum[1] / weight[1], STEP);
    }
    return scatter;
}

/* What the likely ions show. */
typedef struct sample {
    difference *mz, *heights;
    size_t mz_count, height_count;
    double drift, drift_precision, tilt, tilt_precision;
    charge_counts seen;
} sample;

static inline float squared(float value)
{
    return value * value;
}

/* The peaks of a pattern's entry `k` and of the next one. */
typedef struct pair {
    const pk_listed_peak *left, *right;
    const pk_model_envelope *envelope;
    int k, charge;
    float error; /* of their distance */
} pair;

/* Adds them, for a pattern whose tallest isotope has this height. Returns the probability that both are what
 * they seem, as far as their distance tells. */
static inline float add_pair(const pk_peak_model *model, pair peaks, float height, float weight, sample *all)
{
    const pk_model_isotope *usual = peaks.envelope->peak + peaks.k;
    const pk_listed_peak *left = peaks.left, *right = peaks.right;
    float charge = (float)peaks.charge, width = left->width, error = peaks.error;
    float composition = squared((sqrtf(usual[1].offset_variance) - sqrtf(usual[0].offset_variance)) / charge);
    float variance = left->mz_variance + right->mz_variance + composition;
    float expected[2] = {height * usual[0].height, height * usual[1].height};
    difference ratio = {pk_logf(left->height * usual[1].height / (right->height * usual[0].height)), 0,
                        PK_NOISE_IN_HEIGHT *
                                (squared(left->noise / expected[0]) + squared(left->noise / expected[1])) +
                            squared(sqrtf(usual[0].height_variance) - sqrtf(usual[1].height_variance)) +
                            usual[0].unfitted_variance + usual[1].unfitted_variance,
                        left->limit / expected[0] + right->limit / expected[1]};
    float ratio_variance =
        ratio.known + 2 * model->height_scatter.floor + model->height_scatter.faint * ratio.faintness;
    float fit =
        1 / ((1 + squared(error) / (4 * variance)) * (1 + squared(ratio.value) / (4 * ratio_variance)));
    float odds = pk_minf(left->best_ratio, right->best_ratio) * fit * fit * sqrtf(fit),
          match = odds / (1 + odds);
    ratio.weight = weight *= match;
    if (weight < LEAST_PAIR_WEIGHT || left->is_displaced)
        return match;
    all->mz[all->mz_count++] = (difference){error / width, weight, composition / squared(width),
                                            left->limit / left->height + right->limit / right->height};
    float precision = weight / ((variance + squared(error) / 4) * squared(charge));
    all->drift += precision * error * charge;
    all->drift_precision += precision;
    /* Near the limit, only the isotopes that came out high are seen. */
    static const float CLEAR_OF_LIMIT = 1.5F;
    if (pk_minf(expected[0], expected[1]) < CLEAR_OF_LIMIT * left->limit)
        return match;
    all->heights[all->height_count++] = ratio;
    if (peaks.envelope->first + peaks.k == 0 && pk_shows_its_start(peaks.envelope)) {
        float slope = usual[1].carbon / usual[1].height - usual[0].carbon / usual[0].height;
        precision = weight / (ratio_variance + squared(ratio.value) / 4);
        all->tilt -= precision * slope * ratio.value;
        all->tilt_precision += precision * slope * slope;
    }
    return match;
}

static inline pair pair_above(const pk_chains *chains, const pk_chain_link *link,
                              const pk_model_envelope *envelope, int k)
{
    const pk_listed_peak *peaks = chains->model->list.peaks;
    float step = envelope->peak[k + 1].offset - envelope->peak[k].offset;
    float usual = (float)chains->model->search->isotopes->traits.spacing;
    return (pair){&peaks[link->peak], &peaks[chains->links[link->linked[1]].peak],          envelope, k,
                  link->charge,       link->error[1] + (usual - step) / (float)link->charge};
}

static void count_as_ion(pk_listed_peak *top, int charge, float probability, sample *all)
{
    all->seen[top->band][charge] += probability;
    top->as_ion += probability;
    top->as_chance *= 1 - probability;
}

static void add_chain(const pk_chains *chains, const pk_chain_link *tallest, float probability, sample *all)
{
    pk_listed_peak *peaks = chains->model->list.peaks, *top = &peaks[tallest->peak];
    const pk_model_envelope *envelope = pk_envelope_of_link(chains, tallest);
    count_as_ion(top, tallest->charge, probability, all);
    /* A peak just before a pattern suggests that it overlaps another, and then it tells nothing of the
     * errors. */
    static const float TELLING_SHARE = 0.1F;
    const pk_chain_link *before = tallest;
    for (int k = envelope->tallest; k >= 0 && before != chains->links; k--)
        before = &chains->links[before->linked[0]];
    bool is_overlapped = before != chains->links && peaks[before->peak].height > TELLING_SHARE * top->height;
    for (int side = 0; side < 2; side++) {
        const pk_chain_link *link = tallest;
        for (int step = 2 * side - 1, k = envelope->tallest + step;
             k >= 0 && k < envelope->count && link->linked[side]; k += step) {
            const pk_chain_link *next = &chains->links[link->linked[side]];
            pk_listed_peak *peak = &peaks[next->peak];
            if (top->height * envelope->peak[k].height < PK_FAINTEST_ISOTOPE * top->limit)
                break;
            /* A peak that is taken already tells nothing new. */
            if (peak->as_chance > 0.5F)
                peak->as_chance *=
                    1 - probability * add_pair(chains->model,
                                               pair_above(chains, side ? link : next, envelope, k - side),
                                               top->height, is_overlapped ? 0 : probability, all);
            link = next;
        }
    }
}

/* The same for an uneven model.  */
static void add_placement(const pk_chains *chains, uint32_t top, float least_odds, sample *all)
{
    const pk_peak_list *list = &chains->model->list;
    pk_placement placed;
    if (!(list->peaks[top].as_chance > 0.5F) || !pk_place_patterns(chains, top, least_odds, &placed, 1))
        return;
    float probability = 1 / (1 + expf(-placed.log_odds));
    const pk_model_isotope *usual = placed.envelope->peak;
    ptrdiff_t before = -1, above = top;
    for (int k = 0; k < placed.envelope->count; k++) {
        bool shows = placed.height * usual[k].height > PK_FAINTEST_ISOTOPE * list->peaks[top].limit;
        ptrdiff_t own = shows ? pk_peak_of_isotope(list, &placed, k, &above) : -1;
        own = own >= 0 && own != before && list->peaks[own].as_chance > 0.5F ? own : -1;
        float match = 1;
        if (own >= 0 && before >= 0) {
            double step = (usual[k].offset - usual[k - 1].offset) / placed.charge;
            pair peaks = {&list->peaks[before], &list->peaks[own],
                          placed.envelope,      k - 1,
                          placed.charge,        (float)(list->mz[own] - list->mz[before] - step)};
            match = add_pair(chains->model, peaks, placed.height, probability, all);
        }
        if (own >= 0 && own != top)
            list->peaks[own].as_chance *= 1 - probability * match;
        before = own;
    }
    count_as_ion(&list->peaks[top], placed.charge, probability, all);
}

/* From the highest peak down, each that is still free gets its likeliest chain. */
static void sample_chains(const pk_chains *chains, sample *all)
{
    static const float LEAST_ODDS = 0.1F;
    const pk_peak_list *list = &chains->model->list;
    for (size_t i = 0; i < list->count; i++) {
        list->peaks[i].as_chance = 1;
        list->peaks[i].as_ion = 0;
    }
    for (size_t rank = 0; rank < chains->linked_peaks; rank++) {
        uint32_t peak = pk_peak_of_rank(chains, rank);
        if (chains->model->search->isotopes->is_uneven) {
            add_placement(chains, peak, LEAST_ODDS, all);
            continue;
        }
        const pk_chain_link *best = NULL;
        float most = LEAST_ODDS;
        for (uint32_t i = chains->first[peak]; i && list->peaks[peak].as_chance > 0.5F;
             i = chains->links[i].next) {
            pk_chain_link *link = &chains->links[i];
            float odds = pk_chain_odds(chains, &link, most);
            if (odds > most && list->peaks[link->peak].as_chance > 0.5F) {
                best = link;
                most = odds;
            }
        }
        if (best)
            add_chain(chains, best, 1 - 1 / (1 + most), all);
    }
}

static pk_status estimate_again(pk_peak_model *model, const pk_chains *chains, pk_error *error)
{
    /* Each pair takes LEAST_PAIR_WEIGHT off a peak's share as chance, and none is made once that is a half.
     */
    enum { MOST_PAIRS_PER_PEAK = 8 };
    pk_arena *scratch = model->search->scratch;
    size_t room = MOST_PAIRS_PER_PEAK * model->list.count;
    sample all = {.mz = PK_TAKE(scratch, difference, room), .heights = PK_TAKE(scratch, difference, room)};
    if (!all.mz || !all.heights)
        return PK_FAIL_MEMORY(error);
    sample_chains(chains, &all);
    model->mz_scatter = fit_scatter(all.mz, all.mz_count, USUAL_MZ_SCATTER);
    model->height_scatter = fit_scatter(all.heights, all.height_count, PK_USUAL_HEIGHT_SCATTER);
    model->mean_carbon = (float)pk_min(all.tilt / (all.tilt_precision + 1), 0);
    model->spacing_excess =
        all.drift / (all.drift_precision + 1 / (USUAL_SPACING_EXCESS * USUAL_SPACING_EXCESS));
    estimate_charge_shares(model, all.seen);
    PK_TRY(pk_estimate_densities(&model->list, scratch, error));
    describe_peaks(model);
    return PK_OK;
}

/* Chains that were chosen under too small a scatter understate it. */
static bool has_grown(pk_scatter before, pk_scatter now)
{
    static const float USUAL_FAINTNESS = 0.3F, CLEAR_GROWTH = 1.5F;
    return pk_variance_at(now, USUAL_FAINTNESS) >= CLEAR_GROWTH * pk_variance_at(before, USUAL_FAINTNESS);
}

pk_status pk_estimate_peak_model(pk_peak_model *model, const pk_chains *chains, pk_error *error)
{
    enum { MOST_ROUNDS = 5 };
    pk_arena_mark mark = pk_arena_save(model->search->scratch);
    pk_estimate_interference(&model->list);
    PK_TRY(assume_usual_model(model, error));
    bool is_settled = false;
    for (int round = 0; round < MOST_ROUNDS && !is_settled; round++) {
        pk_scatter mz = model->mz_scatter, height = model->height_scatter;
        PK_TRY(estimate_again(model, chains, error));
        is_settled = !has_grown(mz, model->mz_scatter) && !has_grown(height, model->height_scatter);
        pk_arena_restore(model->search->scratch, mark);
    }
    return PK_OK;
}
