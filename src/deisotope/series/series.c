#include "deisotope/series/series.h"

#include "deisotope/series/chance.h"
#include "deisotope/series/charge_prior.h"
#include "deisotope/series/profile_fit.h"
#include "deisotope/series/tidy.h"
#include "numeric/order.h"
#include "numeric/q_values.h"

/* In MALDI it takes a protein to carry a second charge. */
static const double LEAST_MALDI_MASS = 4000;

/* The bend of a Gaussian distribution over charge is one over its variance: from a native protein's, with
 * three charges, to a denatured antibody's. */
static const double BENDS[] = {2.7, 0.8, 0.24, 0.07, 0.02};
/* From an Orbitrap's, to those of ions whose adducts depend on the charge, and of few ions. */
static const pk_member_scatter USUAL_SCATTERS[] = {{0.02, 0.1}, {0.06, 0.2}, {0.16, 0.1}, {0.18, 0.4}};
enum { SCATTERS = PK_COUNT(USUAL_SCATTERS) };
static const pk_charge_distribution DEPARTURE_FROM_GUIDE = {0, 0.2, 0, 0.15, 0};
/* A model that is loose enough for any series, to tell which charges are worth the others. */
static const pk_charge_distribution ANY_DISTRIBUTION = {0, 0.8, 0.5, 0.7, 0.3};
static const pk_member_scatter ANY_SCATTER = {0.08, 0.2};
static const double LEAST_SCREENED = -3, SCREEN_MARGIN = 12;
/* In MALDI each further charge is far weaker, or missing, and calibrations are rough. */
static const pk_charge_distribution MALDI_DISTRIBUTION = {-1.5, 1.2, 0, 0.5, 0.2};
static const pk_member_scatter MALDI_SCATTER = {0.2, 0.2};

/* Electrospray shows among so many of the strongest maxima, by series whose log odds add up to the second. */
enum { PROBED_SEEDS = 24, DECOYS = 4 };
static const double SURE_LOG_ODDS = 4, ELECTROSPRAY_LOG_ODDS = 7;
/* So many of the strongest tell whether the rest is MALDI. */
enum { TELLING_SEEDS = 4 };
/* The search ends after so many maxima in a row that start no series. */
enum { MOST_FAILURES = 150 };

typedef struct series_search {
    const pk_ion_search *search;
    pk_series_list *list;
    pk_ladder_model model;
    pk_prior_knowledge knowledge;
    bool is_second_pass; /* which knows all series of the first, and has decoys */

    pk_ranked *seeds;
    size_t seed_count;
    double successes, failures;      /* among the last seeds; they give the prior odds of the next */
    double scatter_counts[SCATTERS]; /* how many series had each */

    pk_decoy_hit *decoys[2]; /* of strong seeds, and of faint ones */
    size_t decoy_count[2];
} series_search;

typedef struct verdict {
    double log_odds, other_odds; /* of the best charge, and those of all others over its own */
    double scatter_share[SCATTERS];
    pk_ladder ladder;
    int charge;
} verdict;

static bool is_faint(const pk_unresolved *seed)
{
    static const double STRONG_SNR = 15;
    return seed->height < STRONG_SNR * seed->noise;
}

static double log_sum(double a, double b)
{
    return a == -INFINITY ? b : pk_max(a, b) + log1p(exp(-fabs(a - b)));
}

/* A seed is within half a charge of the top, and no distribution keeps its bend. */
static pk_charge_distribution distribution_of(double bend)
{
    return (pk_charge_distribution){0, 0.1 + 0.4 * bend, bend, 0.06 + 0.5 * bend, 0};
}

/* Sums over the distributions and scatters, and keeps the ladder of the likeliest. */
static void judge_charge(const series_search *state, pk_ladder_model model, pk_unresolved *seed, int charge,
                         pk_charge_prior prior, verdict *result)
{
    double by_scatter[SCATTERS], counted = 0, best = -INFINITY;
    pk_ladder ladder;
    for (size_t i = 0; i < SCATTERS; i++)
        counted += state->scatter_counts[i] + 1;
    result->log_odds = -INFINITY;
    result->charge = charge;
    for (size_t i = 0; i < SCATTERS; i++) {
        model.scatter = USUAL_SCATTERS[i];
        by_scatter[i] = -INFINITY;
        for (size_t k = 0; k < PK_COUNT(BENDS) + (prior.guide != NULL); k++) {
            model.guide = k < PK_COUNT(BENDS) ? NULL : prior.guide;
            model.distribution = model.guide ? DEPARTURE_FROM_GUIDE : distribution_of(BENDS[k]);
            double weight = model.guide ? prior.guided : prior.unguided / (double)PK_COUNT(BENDS);
            double log_weight = log(weight * (state->scatter_counts[i] + 1) / counted);
            pk_follow_ladder(&model, seed, charge, &ladder);
            by_scatter[i] = log_sum(by_scatter[i], log_weight + ladder.log_ratio);
            if (log_weight + ladder.log_ratio > best) {
                best = log_weight + ladder.log_ratio;
                result->ladder = ladder;
            }
        }
        result->log_odds = log_sum(result->log_odds, by_scatter[i]);
    }
    for (size_t i = 0; i < SCATTERS; i++)
        result->scatter_share[i] = exp(by_scatter[i] - result->log_odds);
}

static void judge_seed(const series_search *state, pk_unresolved *seed, const pk_charge_prior *priors,
                       unsigned decoy, verdict *best)
{
    pk_ladder_model model = state->model;
    model.decoy = decoy;
    pk_ranked screened[2 * PK_MAX_SERIES_CHARGE];
    size_t count = 0;
    double others = -INFINITY;
    verdict tried;
    for (int charge = 1; charge <= model.max_charge; charge++) {
        double prior = priors[charge].unguided + priors[charge].guided;
        if (!prior || !pk_may_start_ladder(&model, seed, charge))
            continue;
        pk_follow_ladder(&model, seed, charge, &tried.ladder);
        screened[count] = (pk_ranked){(float)-(log(prior) + tried.ladder.log_ratio), (uint32_t)charge};
        count += -screened[count].key > LEAST_SCREENED;
    }
    pk_sort_ranked(screened, screened + count, count);
    best->log_odds = -INFINITY;
    /* The right model can double the log odds. */
    for (size_t i = 0; i < count && SCREEN_MARGIN - 2 * screened[i].key > best->log_odds; i++) {
        int charge = (int)screened[i].index;
        judge_charge(state, model, seed, charge, priors[charge], &tried);
        if ((tried.ladder.matched < 2 && !priors[charge].guide) ||
 pk_is_harmonic_ladder(&model, &tried.ladder, seed->width * charge))
            continue;
        if (tried.log_odds > best->log_odds) {
            others = log_sum(others, best->log_odds);
            *best = tried;
        } else {
            others = log_sum(others, tried.log_odds);
        }
    }
    best->other_odds = others == -INFINITY ? 0 : exp(others - best->log_odds);
}

static pk_status add_series(series_search *state, const pk_ladder *ladder, const pk_unresolved *seed,
                            int charge, double log_odds, double error_probability, pk_error *error)
{
    pk_series_list *list = state->list;
    pk_series_member *members =
        PK_TAKE(state->search->arena, pk_series_member, (size_t)(ladder->highest - ladder->lowest + 1));
    if (!members)
        return PK_FAIL_MEMORY(error);
    list->items[list->count++] = (pk_charge_series){.mass = ladder->mass,
                                                    .width = seed->width * charge,
                                                    .lowest = ladder->lowest,
                                                    .highest = ladder->highest,
                                                    .members = members,
                                                    .log_odds = log_odds, .is_faint = is_faint(seed), .error_probability = error_probability};
    for (int z = ladder->lowest; z <= ladder->highest; z++) {
        pk_series_member *member = members++;
        *member = ladder->member[z];
        const pk_unresolved *like = member->peak ? member->peak : seed;
        member->intensity = member->height * like->intensity / like->height;
        if (member->peak)
            member->peak->claimed += member->height / member->peak->height;
    }
    return PK_OK;
}

static void release_peaks(series_search *state)
{
    pk_series_list *list = state->list;
    for (size_t i = 0; i < list->peaks.count; i++)
        list->peaks.items[i].claimed = 0;
    list->count = 0;
    state->successes = state->failures = 0;
}

/* Sets the verdict's log odds to 0 if there is no series. */
static pk_status try_seed(series_search *state, pk_unresolved *seed, verdict *best, pk_error *error)
{
    static const double MEMORY = 0.9; /* of successes and failures, from seed to seed */
    pk_charge_prior priors[PK_MAX_SERIES_CHARGE + 1];
    verdict decoy;
    state->knowledge.odds = pk_min((state->successes + 0.5) / (state->failures + 0.5), 3);
    if (!state->is_second_pass)
        state->knowledge.known_count = state->list->count;
    pk_set_charge_priors(&state->knowledge, seed, priors);
    judge_seed(state, seed, priors, 0, best);
    /* Decoys share the seed, so what it shows by itself must not count for them. */
    for (int charge = 1; charge <= state->model.max_charge; charge++) {
        priors[charge].guided /= pk_max(priors[charge].by_step, 1);
        priors[charge].unguided /= pk_max(priors[charge].by_step, 1);
    }
    /* No decoy beats a very sure series. */
    for (unsigned k = 1; state->is_second_pass && k <= DECOYS && best->log_odds < 10 * SURE_LOG_ODDS; k++) {
        judge_seed(state, seed, priors, k, &decoy);
        if (decoy.log_odds > pk_max(best->log_odds, 0))
            state->decoys[is_faint(seed)][state->decoy_count[is_faint(seed)]++] = (pk_decoy_hit){decoy.log_odds, 1.0 / DECOYS};
    }
    double against = best->other_odds + exp(-pk_max(best->log_odds, -50)), doubt = against / (1 + against);
    state->successes = MEMORY * state->successes + 1 - doubt;
    state->failures = MEMORY * state->failures + doubt;
    best->log_odds = pk_max(best->log_odds, 0);
    if (!best->log_odds)
        return PK_OK;
    for (size_t k = 0; k < SCATTERS; k++)
        state->scatter_counts[k] += (1 - doubt) * best->scatter_share[k];
    return add_series(state, &best->ladder, seed, best->charge, best->log_odds, doubt, error);
}

/* It ends early if the strongest maxima show no electrospray. */
static pk_status try_seeds(series_search *state, pk_error *error)
{
    pk_series_list *list = state->list;
    double log_odds = 0;
    verdict best;
    for (size_t i = 0, failures = 0; i < state->seed_count && failures < MOST_FAILURES; i++) {
        pk_unresolved *seed = &list->peaks.items[state->seeds[i].index];
        if (i == PROBED_SEEDS && list->source != PK_SOURCE_ELECTROSPRAY)
            break;
        if (!pk_unclaimed_height(seed))
            continue;
        PK_TRY(try_seed(state, seed, &best, error));
        failures = best.log_odds > SURE_LOG_ODDS ? 0 : failures + 1;
        /* A series that reaches down to 2+ may be MALDI's. */
        if (best.log_odds && (best.ladder.lowest > 2 || !pk_hides_isotopes(seed->width)))
            log_odds += best.log_odds;
        if (log_odds > ELECTROSPRAY_LOG_ODDS)
            list->source = PK_SOURCE_ELECTROSPRAY;
    }
    return PK_OK;
}

/* A strong series learns from its weaker relatives too, so all are judged again once those are known. */
static pk_status try_seeds_again(series_search *state, pk_error *error)
{
    pk_series_list *list = state->list;
    state->is_second_pass = true;
    state->knowledge.known_count = list->count;
    release_peaks(state);
    list->items = PK_TAKE(state->search->arena, pk_charge_series, state->seed_count);
    return list->items ? try_seeds(state, error) : PK_FAIL_MEMORY(error);
}

/* In MALDI a higher charge is a member only if it is sure, and all lower ones are. */
static void keep_unbroken_part(pk_ladder *ladder)
{
    int charge = ladder->lowest;
    while (charge < ladder->highest && ladder->member[charge + 1].peak &&
           ladder->member[charge + 1].doubt < 0.25)
        charge++;
    ladder->highest = charge;
}

/* The log odds of MALDI by the strongest maxima. Linear MALDI resolves little, and is not measured by Fourier
 * transform; and no singly charged ion is narrower than its isotopes. */
static double maldi_log_odds(const series_search *state)
{
    static const double MOST_RESOLVING_POWER = 1500, FOR_LOW_RESOLUTION = 3, FOR_FOURIER = -6, IF_TOO_NARROW = -3;
    const pk_shape_trend *trend = &state->search->trend;
    double log_odds = trend->is_fourier ? FOR_FOURIER : 0;
    for (size_t i = 0, counted = 0; i < state->seed_count && counted < TELLING_SEEDS; i++) {
        const pk_unresolved *seed = &state->list->peaks.items[state->seeds[i].index];
        double width = pk_trend_fwhm(trend, seed->mz);
        if (!pk_hides_isotopes(width))
            continue;
        log_odds += !counted++ && seed->mz < MOST_RESOLVING_POWER * width ? FOR_LOW_RESOLUTION : 0;
        log_odds += pk_may_hold_charge(&state->knowledge, seed, 1) ? 0 : IF_TOO_NARROW;
    }
    return state->search->charges_are_given ? INFINITY : log_odds;
}

/* In MALDI a molecule's 2+ ion is narrower than its 1+ ion, and can be higher, but is seldom larger. */
static void rank_seeds_by_area(series_search *state)
{
    const pk_unresolved_list *peaks = &state->list->peaks;
    for (pk_ranked *seed = state->seeds; seed < state->seeds + state->seed_count; seed++)
        seed->key -= (float)log(peaks->items[seed->index].width);
    pk_sort_ranked(state->seeds, state->seeds + peaks->count, state->seed_count);
}

static pk_status find_maldi_series(series_search *state, pk_error *error)
{
    pk_series_list *list = state->list;
    pk_ladder_model model = state->model;
    model.distribution = MALDI_DISTRIBUTION;
    model.scatter = MALDI_SCATTER;
    const pk_ion_search *search = state->search;
    int charge = search->min_charge;
    double log_odds = maldi_log_odds(state);
    rank_seeds_by_area(state);
    pk_ladder ladder;
    for (size_t i = 0; i < state->seed_count && !list->peaks.centroids; i++) {
        pk_unresolved *seed = &list->peaks.items[state->seeds[i].index];
        if (!pk_unclaimed_height(seed) || seed->is_shoulder || !pk_hides_isotopes(pk_trend_fwhm(&search->trend, seed->mz)) ||
            !(search->charges_are_given || pk_may_hold_charge(&state->knowledge, seed, charge)))
            continue;
        model.max_charge = seed->mz < LEAST_MALDI_MASS || charge > 1 ? 0 : search->max_charge;
        pk_follow_ladder(&model, seed, charge, &ladder);
        keep_unbroken_part(&ladder);
        
        log_odds += list->count < TELLING_SEEDS ? pk_max(ladder.log_ratio, -0.5) : 0;
        /* The time of flight is calibrated on singly charged ions. */
        ladder.mass = (seed->mz - model.carrier) * charge;
        double doubt = seed->noise_probability;
        PK_TRY(add_series(state, &ladder, seed, charge, -log(doubt / (1 - doubt)), doubt, error));
    }
    list->source = log_odds > 0 ? PK_SOURCE_MALDI : PK_SOURCE_UNKNOWN;
    return PK_OK;
}

static pk_status rank_seeds(series_search *state, pk_error *error)
{
    const pk_unresolved_list *peaks = &state->list->peaks;
    if (!(state->seeds = PK_TAKE(state->search->scratch, pk_ranked, 2 * peaks->count)))
        return PK_FAIL_MEMORY(error);
    for (uint32_t i = 0; i < peaks->count; i++)
        if (peaks->items[i].noise_probability <= PK_MOST_NOISE_PROBABILITY && !peaks->items[i].is_set_aside)
            state->seeds[state->seed_count++] = (pk_ranked){(float)-log(peaks->items[i].height), i};
    pk_sort_ranked(state->seeds, state->seeds + peaks->count, state->seed_count);
    return PK_OK;
}

static pk_status set_decoy_rates(series_search *state, pk_error *error)
{
    pk_series_list *list = state->list;
    double *rate = PK_TAKE(state->search->scratch, double, list->count);
    if (!rate)
        return PK_FAIL_MEMORY(error);
    for (int faint = 0; faint < 2; faint++) {
        size_t count = 0;
        for (size_t i = 0; i < list->count; i++)
            if (list->items[i].is_faint == faint)
                rate[count++] = list->items[i].log_odds;
        PK_TRY(pk_decoy_rates(rate, count, state->decoys[faint], state->decoy_count[faint], state->search->scratch, error));
        for (size_t i = list->count; i-- > 0;)
            if (list->items[i].is_faint == faint)
                list->items[i].decoy_rate = rate[--count];
    }
    return PK_OK;
}

pk_status pk_find_charge_series(const pk_ion_search *search, pk_series_list *list, pk_error *error)
{
    list->carrier = search->carrier;
    /* Other charges than those asked for are fitted too, unless the range leaves no room for a series. */
    bool is_capped =
        search->max_charge <= PK_CHARGE_BY_SKEW || (search->is_tandem && search->max_charge < PK_MAX_CHARGE);
    series_search state = {.search = search,
                           .list = list,
                           .model = {.peaks = &list->peaks,
                                     .carrier = list->carrier,
                                     .max_charge = is_capped ? search->max_charge : PK_MAX_SERIES_CHARGE,
                                     .distribution = ANY_DISTRIBUTION,
                                     .scatter = ANY_SCATTER},
                           .knowledge = {.search = search,
                                         .width_per_root = PK_FWHM_PER_SIGMA *
                                                           pk_envelope_scatter(search->isotopes, 1e4) / 100}};
    state.knowledge.max_charge = state.model.max_charge;
    PK_TRY(rank_seeds(&state, error));
    state.knowledge.known = list->items = PK_TAKE(search->arena, pk_charge_series, state.seed_count);
    for (int faint = 0; faint < 2; faint++)
        state.decoys[faint] = PK_TAKE(search->scratch, pk_decoy_hit, DECOYS * state.seed_count);
    if (!list->items || !state.decoys[0] || !state.decoys[1])
        return PK_FAIL_MEMORY(error);
    if (!state.seed_count)
        return PK_OK;
    PK_TRY(pk_estimate_chance_densities(&list->peaks, search->scratch, error));
    PK_TRY(try_seeds(&state, error));
    if (list->source == PK_SOURCE_ELECTROSPRAY) {
        PK_TRY(try_seeds_again(&state, error));
        PK_TRY(pk_tidy_series(search, list, error));
        PK_TRY(set_decoy_rates(&state, error));
    } else {
        release_peaks(&state);
        PK_TRY(find_maldi_series(&state, error));
    }
    return pk_fit_series_to_profile(list, &search->trend, search->scratch, error);
}
