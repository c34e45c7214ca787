/* Two steps. The first adds to the engine's -ln(expect) the log-odds of the mass error and of a few counts,
 * which a few dozen confident matches suffice to estimate. The second, for larger runs, is the
 * semi-supervised, cross-validated linear model of Kall et al. 2007 (Nat. Methods 4, 923), fitted as a
 * logistic regression. */
#include "identify/tandem/rescore.h"

#include "core/model/match_runs.h"
#include "identify/error_rates.h"
#include "identify/parsimony.h"
#include "identify/tandem/psm_features.h"
#include "numeric/logistic.h"
#include "numeric/order.h"

#include <math.h>

/* The odds are estimated from the targets up to this q-value, which even a poor run has. Medians and shares
 * tolerate a few false matches. */
static const double LIKELY = 0.05;
/* The initial prior: for each specific peptide there are about this many with one unspecific end. */
static const double SEMI_SPECIFIC_EXCESS = 20;
/* Counts from this on are pooled. */
enum { LEVELS = 5 };
/* Each share among the likely matches is shrunk towards chance by this pseudocount. */
static const double PSEUDOCOUNT = 10;
/* The share of true matches whose precursor is anywhere in the window: weak or overlapped ones. */
static const double OUTLIER_PRECURSORS = 0.05;
/* In tolerances. A few matches may agree better than the instrument measures. */
static const double LEAST_SCATTER = 0.02;
enum { LEAST_FOR_MASS_ERROR = 8, LEAST_FOR_MODEL = 300, FOLDS = 3, ROUNDS = 3 };
/* More examples than this in a round take time and add nothing. */
enum { MOST_EXAMPLES = 20000 };

typedef struct rescorer {
    const pk_match_set *set;
    double *scores, *trial, *held_out; /* one for each match */
    pk_scored_hit *winners;            /* the best match of each spectrum */
    size_t winner_count;
    double *rows;
    bool *labels;
} rescorer;

static int fold_of(const pk_match *match)
{
    return (int)((match->spectrum * 0x9E3779B97F4A7C15U >> 33) % FOLDS);
}

/* Lets the best match of each spectrum outside a fold compete. Returns the number of confident targets. */
static size_t compete(rescorer *job, const double *scores, int left_out)
{
    const pk_match *matches = job->set->matches;
    job->winner_count = 0;
    for (size_t i = 0; i < job->set->count; i++) {
        if (fold_of(&matches[i]) == left_out)
            continue;
        bool first = pk_match_starts_spectrum(job->set, i);
        job->winner_count += first;
        if (first || scores[i] > job->winners[job->winner_count - 1].score)
            job->winners[job->winner_count - 1] = (pk_scored_hit){scores[i], i, .decoy = matches[i].decoy};
    }
    return pk_target_decoy_q_values(job->winners, job->winner_count, PK_CONFIDENT_Q_VALUE);
}

static bool is_confident(const pk_scored_hit *winner)
{
    return !winner->decoy && winner->q_value <= PK_CONFIDENT_Q_VALUE;
}

static bool is_likely(const pk_scored_hit *winner)
{
    return !winner->decoy && winner->q_value <= LIKELY;
}

static int level_of(const pk_match *match, int feature)
{
    return (int)pk_min(match->features[feature], LEVELS - 1);
}

static void add_odds_of_count(rescorer *job, int feature)
{
    double good[LEVELS] = {0}, chance[LEVELS] = {0}, likely = 0, others = LEVELS, odds[LEVELS];
    for (const pk_scored_hit *winner = job->winners; winner < job->winners + job->winner_count; winner++) {
        (is_likely(winner) ? good : chance)[level_of(&job->set->matches[winner->index], feature)]++;
        likely += is_likely(winner);
        others += !is_likely(winner);
    }
    for (int level = 0; level < LEVELS; level++) {
        double expected = (chance[level] + 1) / others;
        odds[level] =
            log((good[level] + 1 + PSEUDOCOUNT * expected) / (likely + LEVELS + PSEUDOCOUNT) / expected);
        /* A level that no likely match has cannot raise a score. */
        odds[level] = good[level] > 0 ? odds[level] : pk_min(odds[level], 0);
    }
    for (size_t i = 0; i < job->set->count; i++)
        job->set->matches[i].features[PK_PSM_PRIOR] += (float)odds[level_of(&job->set->matches[i], feature)];
}

/* True matches scatter around an offset; false ones fill the window, from -1 to 1. */
static void add_odds_of_mass_error(rescorer *job, size_t run, pk_run_rescoring *outcome)
{
    size_t count = 0;
    *outcome = (pk_run_rescoring){NAN, NAN};
    for (size_t i = 0; i < job->winner_count; i++) {
        const pk_match *match = &job->set->matches[job->winners[i].index];
        if (is_likely(&job->winners[i]) && match->run == run)
            job->trial[count++] = match->features[PK_PSM_MASS_ERROR];
    }
    if (count < LEAST_FOR_MASS_ERROR)
        return;
    double offset = outcome->mass_offset = pk_median(job->trial, count);
    for (size_t i = 0; i < count; i++)
        job->trial[i] = fabs(job->trial[i] - offset);
    outcome->mass_scatter = PK_MAD_TO_SIGMA * pk_median(job->trial, count);
    double scatter = pk_max(outcome->mass_scatter, LEAST_SCATTER);
    for (size_t i = 0; i < job->set->count; i++) {
        float *value = job->set->matches[i].features;
        if (job->set->matches[i].run != run)
            continue;
        double z = (value[PK_PSM_MASS_ERROR] - offset) / scatter;
        /* Student's t with three degrees of freedom: mass errors have longer tails than normal. */
        double density = 2 / (M_PI * sqrt(3) * scatter * (1 + z * z / 3) * (1 + z * z / 3));
        value[PK_PSM_PRIOR] += (float)log(OUTLIER_PRECURSORS + (1 - OUTLIER_PRECURSORS) * 2 * density);
    }
}

/* A good second sequence shows that the spectrum matches easily, so the score is averaged with the delta
 * score. */
static size_t apply_odds(rescorer *job)
{
    for (size_t i = 0; i < job->set->count; i++) {
        const float *value = job->set->matches[i].features;
        job->scores[i] = (value[PK_PSM_E_SCORE] + value[PK_PSM_DELTA_SCORE]) / 2.0 + value[PK_PSM_PRIOR];
    }
    return compete(job, job->scores, -1);
}

/* Returns the number of confident targets. */
static size_t score_by_odds(rescorer *job, pk_rescoring *outcome)
{
    const pk_match *end = job->set->matches + job->set->count;
    for (const pk_match *match = job->set->matches; match < end; match++)
        match->features[PK_PSM_PRIOR] =
            (float)-log(SEMI_SPECIFIC_EXCESS) * match->features[PK_PSM_UNSPECIFIC_ENDS];
    apply_odds(job);
    for (const pk_match *match = job->set->matches; match < end; match++)
        match->features[PK_PSM_PRIOR] = 0;
    for (int feature = 0; feature < PK_PSM_DISCRETE_FEATURES; feature++)
        add_odds_of_count(job, feature);
    for (size_t run = 0; run < pk_match_set_run_count(job->set); run++)
        add_odds_of_mass_error(job, run, &outcome->runs[run]);
    /* A linear model needs the size of the error, not its sign. */
    for (const pk_match *match = job->set->matches; match < end; match++) {
        double offset = outcome->runs[match->run].mass_offset;
        match->features[PK_PSM_MASS_ERROR] =
            fabsf(match->features[PK_PSM_MASS_ERROR] - (isnan(offset) ? 0 : (float)offset));
    }
    return apply_odds(job);
}

/* Fits confident targets against decoys, and scores every match into `trial`. */
static bool train(rescorer *job)
{
    size_t count = 0, decoys = 0, stride = job->winner_count / MOST_EXAMPLES + 1;
    for (size_t i = 0; i < job->winner_count; i += stride) {
        const pk_scored_hit *winner = &job->winners[i];
        if (!winner->decoy && !is_confident(winner))
            continue;
        for (size_t k = 0; k < PK_PSM_FEATURES; k++)
            job->rows[count * PK_PSM_FEATURES + k] = job->set->matches[winner->index].features[k];
        job->labels[count++] = !winner->decoy;
        decoys += winner->decoy;
    }
    double weights[PK_PSM_FEATURES + 1];
    if (decoys < LEAST_FOR_MODEL / FOLDS || decoys == count ||
        !pk_fit_logistic(job->rows, job->labels, count, PK_PSM_FEATURES, weights))
        return false;
    for (size_t i = 0; i < job->set->count; i++) {
        job->trial[i] = weights[PK_PSM_FEATURES];
        for (size_t k = 0; k < PK_PSM_FEATURES; k++)
            job->trial[i] += weights[k] * job->set->matches[i].features[k];
    }
    return true;
}

/* No match is scored by a model that has seen its spectrum. The folds are brought to one scale, on which the
 * confident matches start at 0 and the median decoy is at -10. */
static bool score_fold(rescorer *job, int fold)
{
    static const double MEDIAN_DECOY = -10;
    compete(job, job->scores, fold);
    for (int round = 0; round < ROUNDS; round++)
        if (!train(job) || compete(job, job->trial, fold) == 0)
            return false;
    double threshold = 0, median = 0;
    size_t decoys = 0, passed = 0;
    for (size_t i = 0; i < job->winner_count; i++)
        decoys += job->winners[i].decoy;
    for (const pk_scored_hit *winner = job->winners; winner < job->winners + job->winner_count; winner++) {
        threshold = is_confident(winner) ? winner->score : threshold;
        median = winner->decoy && passed++ == decoys / 2 ? winner->score : median;
    }
    for (size_t i = 0; i < job->set->count && threshold > median; i++)
        if (fold_of(&job->set->matches[i]) == fold)
            job->held_out[i] = MEDIAN_DECOY * (threshold - job->trial[i]) / (threshold - median);
    return threshold > median;
}

static void choose_scores(rescorer *job, pk_match_set *set, pk_rescoring *outcome)
{
    size_t confident = score_by_odds(job, outcome);
    bool fitted = confident >= LEAST_FOR_MODEL;
    for (int fold = 0; fold < FOLDS && fitted; fold++)
        fitted = score_fold(job, fold);
    outcome->linear_model = fitted && compete(job, job->held_out, -1) >= confident;
    for (size_t i = 0; i < set->count; i++)
        set->matches[i].score = outcome->linear_model ? job->held_out[i] : job->scores[i];
}

static void keep_top(pk_match_set *set, int top)
{
    size_t kept = 0;
    pk_match_set_rank(set);
    for (size_t i = 0; i < set->count; i++)
        if (set->matches[i].rank <= top)
            set->matches[kept++] = set->matches[i];
    set->count = kept;
    pk_match_set_drop_unused_proteins(set);
}

pk_status pk_rescore(const pk_search_settings *settings, pk_match_set *set, pk_rescoring *outcome,
                     pk_error *error)
{
    pk_arena arena = {0};
    size_t count = set->count, examples = count < MOST_EXAMPLES ? count : MOST_EXAMPLES;
    rescorer job = {set,
                    PK_TAKE(&arena, double, count),
                    PK_TAKE(&arena, double, count),
                    PK_TAKE(&arena, double, count),
                    PK_TAKE(&arena, pk_scored_hit, count),
                    .rows = PK_TAKE(&arena, double, examples *PK_PSM_FEATURES),
                    .labels = PK_TAKE(&arena, bool, examples)};
    pk_status status = job.scores && job.trial && job.held_out && job.winners && job.rows && job.labels
                           ? pk_measure_digestion(&settings->digestion, set, error)
                           : PK_FAIL_MEMORY(error);
    if (status == PK_OK)
        choose_scores(&job, set, outcome);
    pk_arena_free(&arena);
    PK_TRY(status);
    keep_top(set, settings->top);
    PK_TRY(pk_match_set_status(set, error));
    PK_TRY(pk_assign_q_values(set, error));
    return pk_group_proteins(set, error);
}
