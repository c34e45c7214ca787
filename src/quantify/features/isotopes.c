/* The traces around a seed are handed to the deisotoper as the peaks of one small spectrum, whose heights are
 * ratios to the seed. What only a run shows enters as their density by chance: the better a trace follows the
 * seed in time, the rarer is its like. */
#include "quantify/features/isotopes.h"

#include "deisotope/peaks/local_fit.h"
#include "quantify/features/coelution.h"
#include "signal/noise/islands.h"

#include <math.h>
#include <stdlib.h>

/* In Da: a real composition's first isotope step is sought this far from averagine's; and each further one,
 * where sulphur-34 comes in. */
static const double FIRST_STEP_SLACK = 0.001, SULPHUR_SLACK = 0.003;
/* Points are collected from this many standard deviations of their trace's m/z. */
static const double SIGMAS_IN_REACH = 3;
/* A ratio is the median of several scans, and has this share of the variance of one scan's count of ions. */
static const float COUNTING_IN_RATIO = 0.5F;
/* As a share of what stronger features have taken from a trace. */
static const double SUBTRACTION_ERROR = 0.5;
/* An isotope that is not seen may be this many times the detection limit, or what else lies in its place. */
static const double HIDDEN_HEIGHT = 1.5;
/* The mass rule crowds other ions into the places of isotopes: so many times as densely as a scan's points
 * lie on average, and as if at least this share of all m/z had one. That density falls with the square of the
 * points that are in step with the seed. All this was set on real runs and their shuffled copies. */
static const double CROWDING = 10, LEAST_CHANCE = 0.01;
/* That a trace is an ion of one of the usual charges, against that it is alone. */
static const float ION_ODDS = 0.2F;
/* Each charge above the usual ones is so much rarer, in the logarithm and up to a limit. */
static const double USUAL_CHARGES = 3, COST_PER_CHARGE = 1.5, MOST_CHARGE_COST = 4.5;
/* As shares of a pattern's tallest isotope. */
static const double LEAST_SEED_HEIGHT = 0.15, LEAST_VARIANT_SEED = 0.5;
/* A trace that is too high is taken whole only if it holds nothing else with this probability. */
static const float SURELY_ALONE = 0.8F;
/* Decoy isotopes lie so many tolerances out of place, and this far in m/z at least and at most: clear of the
 * true ones, but where the mass rule still puts as many other ions. */
static const double DECOY_TOLERANCES = 2.5, NEAREST_DECOY = 0.012, FURTHEST_DECOY = 0.25;

typedef struct observation {
    bool is_measured;
    pk_coelution trace;
    double nearby;       /* the interfering ratio; NAN until it is needed */
    pk_listed_peak peak; /* if the trace has a ratio */
} observation;

typedef struct trial {
    const pk_isotope_search *search;
    const pk_seed_trace *seed;
    int charge;
    double tolerance, width;   /* in m/z */
    double limit;              /* of detection, as a ratio to the seed's apex */
    observation *observations; /* by steps from the seed, to either side */
    int cleared;               /* from this step on, they are left over from another charge */
    double displacement;       /* in m/z, of all isotopes but the seed; 0 unless it is a decoy */
} trial;

void pk_prepare_isotope_search(pk_isotope_search *search)
{
    const pk_class_traits *traits = &search->model->traits;
    search->ions = (pk_ion_search){.isotopes = search->model, .cpu = pk_cpu_detect()};
    search->peaks = (pk_peak_model){&search->ions, .height_scatter = PK_USUAL_HEIGHT_SCATTER};
    search->peaks.height_scatter.faint *= COUNTING_IN_RATIO;
    double usual = pk_max(pk_min(USUAL_CHARGES, traits->most_charges / 2.0), search->min_charge);
    /* Where high charges are common, they cost as much less. */
    for (int charge = 1; charge <= PK_MAX_CHARGE; charge++)
        search->peaks.charge_share[0][charge] =
            (float)exp(-pk_clamp(COST_PER_CHARGE * (charge - usual), 0, MOST_CHARGE_COST) *
                       pk_min(traits->charge_exponent / 3.0, 1));
}

static pk_listed_peak as_peak(const trial *test, const pk_coelution *trace)
{
    const pk_peak_map *peak_map = test->search->peak_map;
    double sigma = test->tolerance / SIGMAS_IN_REACH,
           faintness = peak_map->limit[test->seed->apex] / trace->sum;
    double per_mz = CROWDING * (peak_map->chance + LEAST_CHANCE) / (2 * test->tolerance);
    double taken = pk_max(trace->occupied - trace->ratio, 0);
    return (pk_listed_peak){
        .height = (float)trace->ratio,
        .noise = (float)hypot(test->limit / PK_THRESHOLD_SIGMAS, SUBTRACTION_ERROR * taken),
        .width = (float)test->width,
        .limit = (float)test->limit,
        .mz_variance = (float)(sigma * sigma) * pk_variance_at(peak_map->reach, (float)faintness),
        .chance_density = (float)(per_mz / (trace->in_step * trace->in_step * trace->ratio))};
}

/* `offset` is in Da from the seed. All even patterns share one observation of a step. */
static observation *observe(const trial *test, int step, double offset)
{
    const pk_isotope_model *model = test->search->model;
    observation *seen = &test->observations[step];
    double mz = test->seed->mz + test->displacement +
                (model->is_uneven ? offset : step * model->traits.spacing) / test->charge;
    if (seen->is_measured && fabs(mz - seen->trace.mz) * test->charge < FIRST_STEP_SLACK / 2)
        return seen;
    double slack = FIRST_STEP_SLACK + SULPHUR_SLACK * (abs(step) - 1);
    slack = model->is_uneven ? pk_min(slack, SULPHUR_SLACK) : slack;
    seen->is_measured = true;
    seen->nearby = NAN;
    seen->trace = pk_measure_coelution(test->search, test->seed, mz, slack / test->charge);
    if (seen->trace.ratio > 0)
        seen->peak = as_peak(test, &seen->trace);
    return seen;
}

/* Lays the isotope `step` entries from the seed's. False where the pattern cannot be followed any further. */
static bool lay_isotope(const trial *test, const pk_model_isotope *seed, int step,
                        pk_pattern_isotope *isotope)
{
    double offset = seed[step].offset - seed->offset, expected = seed[step].height / seed->height;
    observation *seen = observe(test, step, offset);
    const pk_coelution *trace = &seen->trace;
    if (trace->ratio > 0) {
        double mz = test->seed->mz + test->displacement + offset / test->charge;
        *isotope = (pk_pattern_isotope){&seen->peak, .distance = (float)(mz - trace->mz - trace->error),
                                        .limit = seen->peak.limit};
        return true;
    }
    double occupied = trace->occupied;
    if (occupied < expected / 2 && expected > 2 * test->limit) {
        if (isnan(seen->nearby))
            seen->nearby = pk_interfering_ratio(test->search, test->seed, trace->mz, test->width);
        occupied = pk_max(occupied, seen->nearby);
    }
    *isotope = (pk_pattern_isotope){.limit = (float)(HIDDEN_HEIGHT * pk_max(occupied, test->limit))};
    return occupied >= expected / 2;
}

/* Lays the isotopes on one side of the envelope's entry `place`, and returns the last. */
static int lay_side(const trial *test, const pk_model_envelope *envelope, int place, int direction,
                    pk_pattern_isotope *isotopes)
{
    int last = place, end = direction < 0 ? 0 : envelope->count - 1;
    for (bool goes_on = true; goes_on && last != end;) {
        last += direction;
        goes_on = lay_isotope(test, &envelope->peak[place], last - place, &isotopes[last]);
        /* A low isotope may be missing before a tall one. */
        goes_on |= last != end && envelope->peak[last + direction].height > envelope->peak[last].height;
    }
    return last;
}

static void record(const trial *test, const pk_peak_pattern *pattern, int place, pk_isotope_match *match)
{
    const pk_model_isotope *usual = pattern->envelope->peak;
    int first = (int)(pattern->expected - usual);
    match->charge = test->charge;
    match->count = pattern->envelope->count;
    match->seed = place;
    match->mz = pattern->mz;
    for (int k = 0; k < match->count; k++) {
        double expected = usual[k].height / usual[place].height;
        match->isotopes[k] = (pk_feature_isotope){test->seed->mz, 0, k == place, expected, false};
        if (k == place || k < first || k >= first + pattern->count)
            continue;
        const pk_coelution *trace = &test->observations[k - place].trace;
        bool is_shared = trace->ratio > expected && pattern->isotopes[k - first].match < SURELY_ALONE;
        match->isotopes[k] = (pk_feature_isotope){trace->mz, trace->slack, trace->ratio, expected, is_shared};
    }
}

/* Scores the seed as entry `place` of the envelope. */
static void try_place(const trial *test, const pk_model_envelope *envelope, int place, pk_isotope_match *best)
{
    pk_listed_peak *seed = &test->observations->peak;
    pk_pattern_isotope isotopes[PK_MAX_ENVELOPE];
    isotopes[place] = (pk_pattern_isotope){seed, .limit = seed->limit};
    int first = lay_side(test, envelope, place, -1, isotopes),
        last = lay_side(test, envelope, place, 1, isotopes), peaks = 0;
    for (int k = first; k <= last; k++)
        peaks += isotopes[k].peak != NULL;
    if (peaks < 2)
        return;
    /* The seed is the strongest trace left, so it is likely to be among the tallest. */
    float share = envelope->peak[place].height;
    seed->ion_density = ION_ODDS * share * share * seed->chance_density;
    pk_peak_pattern pattern = {.mz = test->seed->mz - envelope->peak[place].offset / (double)test->charge,
                               .envelope = envelope,
                               .expected = envelope->peak + first,
                               .isotopes = isotopes + first,
                               .anchor = seed,
                               .count = last - first + 1,
                               .charge = test->charge,
                               .fit = {.height = 1 / share},
                               .member = -1,
                               .shows_composition = pk_shows_composition(seed)};
    pk_local_fit local;
    double log_odds = pk_pattern_log_odds(&local, &test->search->peaks, &pattern, true);
    if (log_odds > best->score) {
        /* Of the fit, only each isotope's match is kept: the pattern does not outlive this call. */
        pk_apply_local_fit(&local);
        pk_release_peaks(&pattern);
        best->score = log_odds;
        record(test, &pattern, place, best);
    }
}

static void clear_steps(trial *test, int end)
{
    for (; test->cleared < end; test->cleared++)
        test->observations[-test->cleared].is_measured = test->observations[test->cleared].is_measured =
            false;
}

static void try_variant(trial *test, int variant, double mass, pk_isotope_match *best)
{
    pk_isotope_model *model = test->search->model;
    const pk_model_envelope *envelope = pk_envelope_of_form(
        model, mass, (pk_ion_form){variant, pk_potassium_of(model, test->charge, test->search->polarity)});
    clear_steps(test, envelope->count);
    for (int place = 0; place < envelope->count; place++)
        if (envelope->peak[place].height >= (variant ? LEAST_VARIANT_SEED : LEAST_SEED_HEIGHT))
            try_place(test, envelope, place, best);
}

/* The higher ratio of the traces so many isotopes below and above the seed. */
static double neighbour_ratio(trial *test, int step, double offset)
{
    clear_steps(test, step + 1);
    double below = observe(test, -step, -offset)->trace.ratio;
    return pk_max(below, observe(test, step, offset)->trace.ratio);
}

static void try_charge(trial *test, pk_isotope_match *best)
{
    const pk_isotope_model *model = test->search->model;
    const pk_class_traits *traits = &model->traits;
    test->width = pk_min(PK_MERGING_TOLERANCES * test->tolerance, traits->spacing / test->charge / 8);
    test->cleared = 1;
    double second = model->is_uneven ? neighbour_ratio(test, 2, PK_SECOND_ISOTOPE) : 0;
    if (neighbour_ratio(test, 1, traits->spacing) == 0 && second == 0)
        return;
    test->observations->peak = as_peak(test, &test->observations->trace);
    double carrier = pk_carrier_mass(model->chemistry.adduct, test->search->polarity),
           mass = pk_mass_without_carriers(test->seed->mz, test->charge, carrier);
    try_variant(test, 0, mass, best);
    for (int variant = 1; second > 0 && variant < traits->variant_count; variant++)
        if (pk_variant_fits(model, variant, mass) &&
            (second > PK_HALOGEN_SHARE || !pk_has_halogens(&traits->variants[variant])))
            try_variant(test, variant, mass, best);
}

static bool match_above(const pk_isotope_search *search, const pk_seed_trace *seed, double displacement,
                        double to_beat, pk_isotope_match *match)
{
    observation observations[2 * PK_MAX_ENVELOPE + 1];
    trial test = {search,
                  seed,
                  .tolerance = pk_tolerance_at(search->peak_map->tolerance, seed->mz),
                  .limit = search->peak_map->limit[seed->apex] / seed->height[seed->apex],
                  .observations = observations + PK_MAX_ENVELOPE,
                  .displacement = displacement};
    test.observations->trace = pk_seed_coelution(seed);
    match->score = to_beat;
    match->charge = 0;
    for (test.charge = search->min_charge; test.charge <= search->max_charge; test.charge++)
        if (2 * test.tolerance * test.charge < 1)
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
