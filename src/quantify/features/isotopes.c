/* Each place where a pattern expects an isotope is scored by whether something elutes there along with the
 * seed, and in the right amount. Too much costs little, since another ion may lie there too; too little costs
 * much, unless the isotope would be below the detection limit. */
#include "quantify/features/isotopes.h"

#include "numeric/order.h"

#include <math.h>
#include <stdlib.h>

/* By this much, in Da, a real composition's first isotope step may differ from averagine's; and each further
 * one, where sulphur-34 comes in. */
static const double FIRST_STEP_SLACK = 0.001, SULPHUR_SLACK = 0.003;
/* The core of a peak, as a share of its apex, is where ratios are measured. */
static const double CORE = 0.25;
/* The cosine between two traces that counts for nothing, and the one that counts in full. */
static const double CHANCE_COSINE = 0.6, SURE_COSINE = 0.9;
/* Well above the noise, the cosine of a true isotope falls short of 1 by no more than this. */
static const double STRONG_MISMATCH = 0.02;
/* One point in step with the seed scores 1, and one isotope this much at most. */
static const double MOST_GAIN = 4, MOST_EXCESS_COST = 3, MOST_DEFICIT_COST = 8;
/* The spread of the logarithm of a ratio around averagine's: at the seed, and more for each step away. */
static const double RATIO_SPREAD = 0.1, RATIO_SPREAD_PER_STEP = 0.13;
/* An isotope that is too high by this many spreads also holds another ion. */
static const double SHARED_SPREADS = 2.7;
/* Peaks merge within about their width, which is this many times the scatter of a weak one. */
static const double MERGING_TOLERANCES = 5;
static const double LEAST_SEED_HEIGHT = 0.15, LEAST_VARIANT_SEED = 0.5, LEAST_SCORE = 0.8;
/* Where scans are so full that chance often puts a point at an isotope's place, a pattern needs more score.
 */
static const double RARE_CHANCE = 0.05, COST_OF_CHANCE = 50, MOST_CHANCE_COST = 2.5;
/* Each charge above the usual ones needs this much more score, up to a limit: every one that is tried is
 * another opportunity for chance. */
static const double USUAL_CHARGES = 3, COST_PER_CHARGE = 1.5, MOST_CHARGE_COST = 4.5;
/* Decoy isotopes lie so many tolerances out of place, and this far in m/z at least and at most: clear of the
 * true ones, but where the mass rule still puts as many other ions. */
static const double DECOY_TOLERANCES = 2.5, NEAREST_DECOY = 0.012, FURTHEST_DECOY = 0.25;
/* Averagine's envelope is continued by this many isotopes, which a peptide rich in sulphur shows. */
enum { EXTRA_ISOTOPES = 2 };

typedef struct observation {
    bool measured;
    double mz, slack;
    double ratio, gain;
    double occupied; /* the ratio before stronger features took their part */
    double nearby;   /* NAN until interfering_ratio has looked */
} observation;

typedef struct trial {
    const pk_isotope_search *search;
    const pk_seed_trace *seed;
    int charge;
    double spacing, limit;     /* the detection limit as a ratio to the seed's apex */
    observation *observations; /* by steps from the seed, to either side */
    int cleared;               /* from this step on, they are left over from another charge */
    const double *offsets;     /* by steps too, of an uneven pattern; else NULL */
    double displacement;       /* in m/z, of all isotopes but the seed; 0 unless it is a decoy */
} trial;

static double cosine_to_seed(const trial *test, double ratio)
{
    const pk_seed_trace *seed = test->seed;
    double product = 0, own = 0, seed_sum = 0;
    for (int scan = seed->range.first; scan < seed->range.end; scan++) {
        const pk_map_point *point = test->search->row[scan];
        double expected = ratio * seed->height[scan], limit = test->search->peak_map->limit[scan];
        if (!point &&
            (expected < 1.5 * limit || !pk_peak_map_reaches(test->search->peak_map, scan, seed->mz)))
            continue;
        /* A neighbour that runs into one flank is not to outweigh all the rest. */
        double found = point ? pk_min(point->left, expected + ratio * seed->height[seed->apex] / 2) : 0;
        product += found * expected;
        own += found * found;
        seed_sum += expected * expected;
    }
    return product > 0 ? product / sqrt(own * seed_sum) : 0;
}

/* The likelihood of an isotope's error in m/z as a share of that of none, by the deisotoper's error model:
 * Student's t with four degrees of freedom, whose variance falls with the `sum` of the heights to a floor. */
static double mz_agreement(const trial *test, const observation *seen, double error, double sum)
{
    const pk_peak_map *peak_map = test->search->peak_map;
    double sigma = pk_tolerance_at(peak_map->tolerance, seen->mz);
    double variance =
        sigma * sigma * pk_variance_at(peak_map->reach, (float)(peak_map->limit[test->seed->apex] / sum)) +
        seen->slack * seen->slack;
    double misfit = 1 + error * error / variance / 4;
    return 1 / (misfit * misfit * sqrt(misfit));
}

static const observation *observe(const trial *test, int step)
{
    observation *seen = &test->observations[step];
    if (seen->measured && !test->offsets)
        return seen;
    const pk_seed_trace *seed = test->seed;
    pk_map_point **row = test->search->row;
    double mz = seed->mz + step * test->spacing, slack = FIRST_STEP_SLACK + SULPHUR_SLACK * (abs(step) - 1);
    if (test->offsets) {
        mz = seed->mz + (test->offsets[step] - test->offsets[0]) / test->charge;
        slack = pk_min(slack, SULPHUR_SLACK);
        if (seen->measured && fabs(mz + test->displacement - seen->mz) * test->charge < FIRST_STEP_SLACK / 2)
            return seen;
    }
    *seen = (observation){true, mz + test->displacement, slack / test->charge, .nearby = NAN};
    if (fabs(seen->mz - seed->mz) > test->search->reach)
        seen->nearby = 0;
    if (seen->nearby == 0 ||
        !pk_peak_map_row(test->search->peak_map, seen->mz, seen->slack, 0, seed->range, row))
        return seen;
    size_t count = 0;
    double core = CORE * seed->height[seed->apex], all = 0, seed_sum = 0, sum = 0, moment = 0;
    for (int scan = seed->range.first; scan < seed->range.end; scan++) {
        if (seed->height[scan] < core || !pk_peak_map_reaches(test->search->peak_map, scan, seed->mz))
            continue;
        seed_sum += seed->height[scan];
        all += row[scan] ? row[scan]->intensity : 0;
        if (row[scan] && row[scan]->left > 0) {
            test->search->work[count++] = row[scan]->left / seed->height[scan];
            sum += row[scan]->left;
            moment += row[scan]->left * (row[scan]->mz - seen->mz);
        }
    }
    seen->occupied = seed_sum > 0 ? all / seed_sum : 0;
    if (!count)
        return seen;
    double ratio = pk_median(test->search->work, count);
    /* A trace that is stronger than the seed was tried as a seed before, and is background. */
    if (ratio > 1 && row[seed->apex] && row[seed->apex]->is_background)
        return seen;
    double cosine = cosine_to_seed(test, ratio), noise = test->limit / ratio;
    double agreement = (cosine - CHANCE_COSINE) / (SURE_COSINE - CHANCE_COSINE);
    double closeness = pk_clamp((STRONG_MISMATCH + noise * noise / 4) / pk_max(1 - cosine, 1e-9), 0.4, 1);
    seen->gain = pk_min(count, MOST_GAIN) * pk_clamp(agreement, 0, 1) * closeness *
                 mz_agreement(test, seen, moment / sum, sum);
    seen->ratio = seen->gain > 0 ? ratio : 0;
    return seen;
}

/* The ratio of whatever lies so near that the isotope may have merged into its centroid. */
static double interfering_ratio(const trial *test, int step)
{
    observation *seen = &test->observations[step];
    if (isnan(seen->nearby)) {
        const pk_peak_map *peak_map = test->search->peak_map;
        int apex = test->seed->apex;
        double reach =
            pk_min(MERGING_TOLERANCES * pk_tolerance_at(peak_map->tolerance, seen->mz), test->spacing / 8);
        pk_peak_map_row(peak_map, seen->mz, reach, 0, (pk_scan_range){apex, apex + 1}, test->search->row);
        seen->nearby =
            test->search->row[apex] ? test->search->row[apex]->intensity / test->seed->height[apex] : 0;
    }
    return seen->nearby;
}

static double spread_at(int step)
{
    return RATIO_SPREAD + RATIO_SPREAD_PER_STEP * abs(step);
}

/* What one isotope adds to the score. `ends` is set where the pattern cannot be followed any further. */
static double score_isotope(const trial *test, int step, double expected, bool *ends)
{
    const observation *seen = observe(test, step);
    double spread = spread_at(step);
    if (seen->ratio == 0) {
        double occupied = seen->occupied;
        if (occupied < expected / 2 && expected > 2 * test->limit)
            occupied = pk_max(occupied, interfering_ratio(test, step));
        double shortfall = pk_max(log(expected / pk_max(occupied, 1.5 * test->limit)), 0) / (spread + 0.15);
        *ends = occupied < expected / 2;
        return -pk_min(shortfall * shortfall / 2, MOST_DEFICIT_COST);
    }
    double noise = 0.5 * test->limit / seen->ratio, misfit = log(seen->ratio / expected);
    if (misfit < 0 && seen->occupied > seen->ratio)
        misfit = pk_min(log(seen->occupied / expected), 0);
    double cost = misfit * misfit / (2 * (spread * spread + noise * noise));
    if (misfit > 0)
        return seen->gain * (1 - pk_min(cost, MOST_EXCESS_COST + 1) / MOST_GAIN);
    return seen->gain - pk_min(cost, MOST_DEFICIT_COST);
}

/* Scores the seed as entry `place` of the envelope, and says which entries were followed. */
static double score_place(const trial *test, const pk_envelope *envelope, int place, int reached[2])
{
    double score = 0;
    for (int side = 0; side < 2; side++) {
        bool ends = false;
        int direction = side ? 1 : -1;
        reached[side] = place;
        for (int k = place + direction; !ends && k >= 0 && k < envelope->count; k += direction) {
            score += score_isotope(test, k - place, envelope->height[k] / envelope->height[place], &ends);
            reached[side] = k;
            /* A low isotope may be missing before a tall one. */
            int next = k + direction;
            ends &= !(test->offsets && next >= 0 && next < envelope->count &&
                      envelope->height[next] > envelope->height[k]);
        }
    }
    return score;
}

static void record(const trial *test, const pk_envelope *envelope, int place, const int reached[2],
                   pk_isotope_match *match)
{
    match->charge = test->charge;
    match->count = envelope->count;
    match->seed = place;
    match->mz = test->seed->mz - envelope->offset[place] / test->charge;
    for (int k = 0; k < envelope->count; k++) {
        pk_feature_isotope *isotope = &match->isotopes[k];
        *isotope = (pk_feature_isotope){test->seed->mz, 0, k == place,
                                        envelope->height[k] / envelope->height[place], false};
        if (k != place && k >= reached[0] && k <= reached[1]) {
            const observation *seen = observe(test, k - place);
            double most = isotope->expected * exp(SHARED_SPREADS * spread_at(k - place)) + 2 * test->limit;
            *isotope = (pk_feature_isotope){seen->mz, seen->slack, seen->ratio, isotope->expected,
                                            seen->ratio > most};
        }
    }
}

static void try_variant(trial *test, int variant, double mass, double prior, pk_isotope_match *best)
{
    pk_isotope_model *model = test->search->model;
    pk_envelope envelope;
    pk_mean_envelope(model, mass,
                     (pk_ion_form){variant, pk_potassium_of(model, test->charge, test->search->polarity)},
                     &envelope);
    for (int extra = 0; extra < EXTRA_ISOTOPES && envelope.count < PK_MAX_ENVELOPE;
         extra++, envelope.count++) {
        envelope.height[envelope.count] = envelope.height[envelope.count - 1] / 4;
        envelope.offset[envelope.count] = envelope.offset[envelope.count - 1] + model->traits.spacing;
    }
    for (; test->cleared < envelope.count; test->cleared++)
        test->observations[-test->cleared].measured = test->observations[test->cleared].measured = false;
    for (int place = 0; place < envelope.count; place++) {
        if (envelope.height[place] < (variant ? LEAST_VARIANT_SEED : LEAST_SEED_HEIGHT))
            continue;
        int reached[2];
        test->offsets = model->is_uneven ? envelope.offset + place : NULL;
        /* The seed is the strongest trace left, so it is likely to be among the tallest. */
        double score =
            score_place(test, &envelope, place, reached) + log((double)envelope.height[place]) + prior;
        if (score > best->score) {
            best->score = score;
            record(test, &envelope, place, reached, best);
        }
    }
    test->offsets = NULL;
}

/* The higher ratio of the traces two isotopes below and above the seed, where a halogen would put them. */
static double second_neighbour(trial *test)
{
    static const double OFFSETS[] = {-PK_SECOND_ISOTOPE, 0, 0, 0, PK_SECOND_ISOTOPE};
    test->observations[-2].measured = test->observations[2].measured = false;
    test->offsets = OFFSETS + 2;
    double ratio = pk_max(observe(test, -2)->ratio, observe(test, 2)->ratio);
    test->offsets = NULL;
    return ratio;
}

static void try_charge(trial *test, pk_isotope_match *best)
{
    const pk_isotope_model *model = test->search->model;
    const pk_class_traits *traits = &model->traits;
    test->spacing = traits->spacing / test->charge;
    test->observations[-1].measured = test->observations[1].measured = false;
    test->cleared = 2;
    double second = model->is_uneven ? second_neighbour(test) : 0;
    if (observe(test, 1)->ratio == 0 && observe(test, -1)->ratio == 0 && second == 0)
        return;
    double usual = pk_max(pk_min(USUAL_CHARGES, traits->most_charges / 2.0), test->search->min_charge);
    /* Where high charges are common, they cost as much less. */
    double prior = -pk_clamp(COST_PER_CHARGE * (test->charge - usual), 0, MOST_CHARGE_COST) *
                   pk_min(traits->charge_exponent / 3.0, 1);
    double carrier = pk_carrier_mass(model->chemistry.adduct, test->search->polarity),
           mass = pk_mass_without_carriers(test->seed->mz, test->charge, carrier);
    try_variant(test, 0, mass, prior, best);
    for (int variant = 1; second > 0 && variant < traits->variant_count; variant++) {
        const pk_variant *atoms = &traits->variants[variant];
        if (pk_variant_fits(model, variant, mass) && (second > PK_HALOGEN_SHARE || !pk_has_halogens(atoms)))
            try_variant(test, variant, mass, prior + log((double)atoms->share / traits->variants->share),
                        best);
    }
}

static bool match_above(const pk_isotope_search *search, const pk_seed_trace *seed, double displacement,
                        double to_beat, pk_isotope_match *match)
{
    observation observations[2 * PK_MAX_ENVELOPE + 1];
    trial test = {search, seed, .limit = search->peak_map->limit[seed->apex] / seed->height[seed->apex],
                  .observations = observations + PK_MAX_ENVELOPE, .displacement = displacement};
    double tolerance = pk_tolerance_at(search->peak_map->tolerance, seed->mz);
    match->score =
        pk_max(to_beat, LEAST_SCORE + pk_clamp(COST_OF_CHANCE * (search->peak_map->chance - RARE_CHANCE), 0,
                                               MOST_CHANCE_COST));
    match->charge = 0;
    for (test.charge = search->min_charge; test.charge <= search->max_charge; test.charge++)
        if (2 * tolerance * test.charge < 1)
            try_charge(&test, match);
    return match->charge != 0;
}

bool pk_match_isotopes(const pk_isotope_search *search, const pk_seed_trace *seed, pk_isotope_match *match)
{
    return match_above(search, seed, 0, 0, match);
}

double pk_match_decoy(const pk_isotope_search *search, const pk_seed_trace *seed, double to_beat)
{
    double tolerance = pk_tolerance_at(search->peak_map->tolerance, seed->mz);
    double displacement = pk_clamp(DECOY_TOLERANCES * tolerance, NEAREST_DECOY, FURTHEST_DECOY);
    pk_isotope_match match;
    return match_above(search, seed, seed->apex % 2 ? displacement : -displacement, to_beat, &match)
               ? match.score
               : 0;
}
