#include "deisotope/series/electrospray.h"

#include "deisotope/series/charge_prior.h"
#include "deisotope/series/tidy.h"
#include "numeric/order.h"
#include "numeric/q_values.h"

/* The bend of a Gaussian distribution over charge is one over its variance: from a native protein's, with
 * three charges, to a denatured antibody's. */
static const double BENDS[] = {6, 2.4, 0.8, 0.24, 0.07, 0.02};
/* From an Orbitrap's, to those of ions whose adducts depend on the charge, and of few ions. */
static const pk_member_scatter USUAL_SCATTERS[] = {{0.02, 0.1}, {0.06, 0.2}, {0.16, 0.1}, {0.18, 0.4}};
enum { DISTRIBUTIONS = PK_COUNT(BENDS), SCATTERS = PK_COUNT(USUAL_SCATTERS) };
static const pk_charge_distribution DEPARTURE_FROM_GUIDE = {0, 0.2, 0, 0.15, 0};
/* A model that is loose enough for any series, to tell which charges are worth the others. */
static const pk_charge_distribution ANY_DISTRIBUTION = {0, 0.8, 0.5, 0.7, 0.3};
static const pk_member_scatter ANY_SCATTER = {0.08, 0.2};
static const double LEAST_SCREENED = -3, SCREEN_MARGIN = 12;
static const double FOR_PAIRS = 2.5;

/* Electrospray shows among so many of the strongest maxima, by series whose log odds add up to the second. A
 * list of ions looks at few, since most of its spectra have none. */
enum { PROBED_SEEDS = 80, PROBED_FOR_IONS = 12, DECOYS = 4 };
static const double SURE_LOG_ODDS = 4, ELECTROSPRAY_LOG_ODDS = 3, IN_A_CROWD = 5, LEAST_PROVISIONAL = -1;
/* The search ends after so many maxima in a row that start no series. */
enum { MOST_FAILURES = 150 };

typedef struct series_search {
    const pk_ion_search *search;
    pk_series_list *list;
    pk_ladder_model model;
    pk_prior_knowledge knowledge;
    bool is_second_pass; /* which knows all series of the first, and has decoys */

    const pk_seeds *seeds;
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
        for (size_t k = 0; k < (prior.guide ? DISTRIBUTIONS + 1 : DISTRIBUTIONS); k++) {
            model.guide = k < DISTRIBUTIONS ? NULL : prior.guide;
            model.distribution = model.guide ? DEPARTURE_FROM_GUIDE : distribution_of(BENDS[k]);
            double weight = model.guide ? prior.guided : prior.unguided / DISTRIBUTIONS;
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

/* The seed and one other maximum are all that the spectrum holds. */
static bool is_lone_pair(const pk_seeds *seeds, const pk_unresolved *seed)
{
    return seed == seeds->items[0] &&
           (seeds->count < 3 || 3 * seeds->items[2]->height < seeds->items[1]->height);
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
            pk_is_zigzag_ladder(&tried.ladder, charge) ||
            pk_is_harmonic_ladder(&model, &tried.ladder, seed->width * charge))
            continue;
        /* Any two peaks are a series of some charge, and real spectra are full of pairs. */
        tried.log_odds -= tried.ladder.highest - tried.ladder.lowest < 2 && priors[charge].guided < 0.1 &&
                                  !is_lone_pair(state->seeds, seed)
                              ? FOR_PAIRS
                              : 0;
        if (tried.log_odds > best->log_odds) {
            others = log_sum(others, best->log_odds);
            *best = tried;
        } else {
            others = log_sum(others, tried.log_odds);
        }
    }
    best->other_odds = others == -INFINITY ? 0 : exp(others - best->log_odds);
}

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
            state->decoys[pk_is_faint(seed)][state->decoy_count[pk_is_faint(seed)]++] =
                (pk_decoy_hit){decoy.log_odds, 1.0 / DECOYS};
    }
    double against = best->other_odds + exp(-pk_max(best->log_odds, -50)), doubt = against / (1 + against);
    state->successes = MEMORY * state->successes + 1 - doubt;
    state->failures = MEMORY * state->failures + doubt;
    /* Doubtful series can bear each other out, so the first pass keeps some. */
    if (best->log_odds <= (state->is_second_pass ? 0 : LEAST_PROVISIONAL))
        return PK_OK;
    for (size_t k = 0; k < SCATTERS; k++)
        state->scatter_counts[k] += (1 - doubt) * best->scatter_share[k];
    return pk_add_series(state->list, &best->ladder, best->charge, best->log_odds, doubt,
                         state->search->arena, error);
}

/* Of the heights of the strongest seeds. */
static double claimed_share(const pk_seeds *seeds)
{
    double claimed = 0, all = 0;
    for (size_t i = 0; i < seeds->count && i < PROBED_FOR_IONS; i++) {
        claimed += seeds->items[i]->claimed * seeds->items[i]->height;
        all += seeds->items[i]->height;
    }
    return claimed / all;
}

/* It ends early if the strongest maxima show no electrospray. */
static pk_status try_seeds(series_search *state, pk_error *error)
{
    pk_series_list *list = state->list;
    double log_odds = 0;
    verdict best = {0};
    for (size_t i = 0, failures = 0; i < state->seeds->count && failures < MOST_FAILURES; i++) {
        pk_unresolved *seed = state->seeds->items[i];
        if (i == (state->search->seeks_molecules ? PROBED_SEEDS : PROBED_FOR_IONS) &&
            list->source != PK_SOURCE_ELECTROSPRAY)
            break;
        if (!pk_unclaimed_height(seed))
            continue;
        PK_TRY(try_seed(state, seed, &best, error));
        failures = best.log_odds > SURE_LOG_ODDS ? 0 : failures + 1;
        /* A series that reaches down to 2+ may be MALDI's. */
        if (best.log_odds > 0 && (best.ladder.lowest > 2 || !pk_hides_isotopes(seed->width)))
            log_odds += best.log_odds;
        /* Each stronger maximum was another try, and a crowd has some series by chance. */
        bool explains_most = log_odds > 0 && claimed_share(state->seeds) > 0.5;
        if (log_odds > ELECTROSPRAY_LOG_ODDS + 2 * log((double)i + 1) + (explains_most ? 0 : IN_A_CROWD))
            list->source = PK_SOURCE_ELECTROSPRAY;
        list->may_be_electrospray |= explains_most && i < 2;
    }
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
        PK_TRY(pk_decoy_rates(rate, count, state->decoys[faint], state->decoy_count[faint],
                              state->search->scratch, error));
        for (size_t i = list->count; i-- > 0;)
            if (list->items[i].is_faint == faint)
                list->items[i].decoy_rate = rate[--count];
    }
    return PK_OK;
}

pk_status pk_find_electrospray_series(const pk_ion_search *search, const pk_seeds *seeds,
                                      pk_series_list *list, pk_error *error)
{
    series_search state = {
        .search = search, .list = list, .seeds = seeds, .knowledge = pk_knowledge_of(search)};
    state.knowledge.known = list->items;
    state.model = (pk_ladder_model){.peaks = &list->peaks,
                                    .carrier = list->carrier,
                                    .max_charge = state.knowledge.max_charge,
                                    .distribution = ANY_DISTRIBUTION,
                                    .scatter = ANY_SCATTER};
    PK_TRY(try_seeds(&state, error));
    size_t found = list->count;
    pk_clear_series(list);
    if (list->source != PK_SOURCE_ELECTROSPRAY)
        return PK_OK;

    /* A strong series learns from its weaker relatives too, so all are judged again once those are known. */
    state.is_second_pass = true;
    state.knowledge.known_count = found;
    state.successes = state.failures = 0;
    list->items = PK_TAKE(search->arena, pk_charge_series, seeds->count);
    for (int faint = 0; faint < 2; faint++)
        state.decoys[faint] = PK_TAKE(search->scratch, pk_decoy_hit, DECOYS * seeds->count);
    if (!list->items || !state.decoys[0] || !state.decoys[1])
        return PK_FAIL_MEMORY(error);
    PK_TRY(try_seeds(&state, error));
    PK_TRY(pk_tidy_series(search, list, error));
    return set_decoy_rates(&state, error);
}
