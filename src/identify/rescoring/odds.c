#include "identify/rescoring/odds.h"

#include "core/model/match_runs.h"
#include "identify/retention/time_odds.h"
#include "identify/tandem/psm_features.h"
#include "numeric/order.h"

#include <math.h>
#include <string.h>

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
enum { LEAST_FOR_MASS_ERROR = 8 };

/* A good second sequence shows that the spectrum matches easily, so the score is averaged with the delta
 * score. Where the two nearly tie, either may be the right one however well both fit, and the delta decides.
 */
static double sequence_score(const float *value)
{
    /* A tie counts as an expectation value of 0.002 without a rival, about where confident matches end. */
    static const double TIE = 6, PER_DELTA = 2;
    double delta = value[PK_PSM_DELTA_SCORE];
    return pk_min((value[PK_PSM_E_SCORE] + delta) / 2, TIE + (delta > 0 ? PER_DELTA * delta : delta / 2));
}

static void apply_odds(pk_rescorer *job)
{
    for (size_t i = 0; i < job->set->count; i++) {
        const float *value = job->set->matches[i].features;
        job->scores[i] = sequence_score(value) + value[PK_PSM_PRIOR] + value[PK_PSM_RETENTION];
    }
}

static void find_likely(pk_rescorer *job, bool *is_winner, bool *is_likely)
{
    apply_odds(job);
    pk_compete(job, job->scores, PK_NO_FOLD);
    memset(is_winner, 0, job->set->count * sizeof *is_winner);
    memset(is_likely, 0, job->set->count * sizeof *is_likely);
    for (const pk_scored_hit *winner = job->winners; winner < job->winners + job->winner_count; winner++) {
        is_winner[winner->index] = true;
        is_likely[winner->index] = !winner->decoy && winner->q_value <= LIKELY;
    }
}

/* Lengths are counted in levels of up to 7, 9, 12 and 16 residues, and more. */
static int level_of(const pk_match *match, int feature)
{
    static const double LN_SHORTEST = 2.01, LN_STEP = 0.26;
    double value = match->features[feature];
    return (int)pk_clamp(feature == PK_PSM_LENGTH ? ceil((value - LN_SHORTEST) / LN_STEP) : value, 0,
                         LEVELS - 1);
}

/* The winners at each level. */
typedef struct census {
    double likely[LEVELS], others[LEVELS], all_likely, all_others;
} census;

static void count_in(census *counts, int level, bool is_likely, double weight)
{
    (is_likely ? counts->likely : counts->others)[level] += weight;
    *(is_likely ? &counts->all_likely : &counts->all_others) += weight;
}

static double odds_of_level(const census *counts, int level)
{
    double expected = (counts->others[level] + 1) / (counts->all_others + LEVELS);
    double share =
        (counts->likely[level] + 1 + PSEUDOCOUNT * expected) / (counts->all_likely + LEVELS + PSEUDOCOUNT);
    /* A level that no likely match has cannot raise a score. */
    return log(counts->likely[level] > 0 ? share / expected : pk_min(share / expected, 1));
}

/* A spectrum is judged by the counts of the others: its own winner would speak for a target, and against a
 * decoy. */
static void add_odds_of_count(const pk_match_set *set, const bool *is_winner, const bool *is_likely,
                              int feature)
{
    census all = {0};
    for (size_t i = 0; i < set->count; i++)
        if (is_winner[i])
            count_in(&all, level_of(&set->matches[i], feature), is_likely[i], 1);
    for (size_t first = 0, end = 1, winner = 0; end <= set->count; end++) {
        winner = is_winner[end - 1] ? end - 1 : winner;
        if (!pk_match_starts_spectrum(set, end))
            continue;
        census rest = all;
        count_in(&rest, level_of(&set->matches[winner], feature), is_likely[winner], -1);
        for (const pk_match *match = set->matches + first; first < end; match++, first++)
            match->features[PK_PSM_PRIOR] += (float)odds_of_level(&rest, level_of(match, feature));
    }
}

/* For the matches of one run. True ones scatter around an offset; false ones fill the window, from -1 to 1.
 */
static pk_run_rescoring add_odds_of_mass_error(const pk_match *matches, const bool *is_likely, size_t count,
                                               double *errors)
{
    size_t known = 0;
    for (size_t i = 0; i < count; i++)
        if (is_likely[i])
            errors[known++] = matches[i].features[PK_PSM_MASS_ERROR];
    if (known < LEAST_FOR_MASS_ERROR)
        return (pk_run_rescoring){NAN, NAN};
    double offset = pk_median(errors, known);
    for (size_t i = 0; i < known; i++)
        errors[i] = fabs(errors[i] - offset);
    double measured = PK_MAD_TO_SIGMA * pk_median(errors, known), scatter = pk_max(measured, LEAST_SCATTER);
    for (const pk_match *match = matches; match < matches + count; match++) {
        double z = (match->features[PK_PSM_MASS_ERROR] - offset) / scatter;
        /* Student's t with three degrees of freedom: mass errors have longer tails than normal. */
        double density = 2 / (M_PI * sqrt(3) * scatter * (1 + z * z / 3) * (1 + z * z / 3));
        match->features[PK_PSM_PRIOR] +=
            (float)log(OUTLIER_PRECURSORS + (1 - OUTLIER_PRECURSORS) * 2 * density);
    }
    return (pk_run_rescoring){offset, measured};
}

static void add_odds_of_mass_errors(pk_rescorer *job, const bool *is_likely, pk_run_rescoring *runs)
{
    const pk_match *matches = job->set->matches;
    for (size_t run = 0, first = 0, end = 0; run < pk_match_set_run_count(job->set); run++) {
        while (end < job->set->count && matches[end].run == run)
            end++;
        runs[run] = end > first
                        ? add_odds_of_mass_error(matches + first, is_likely + first, end - first, job->trial)
                        : (pk_run_rescoring){NAN, NAN};
        /* A linear model needs the size of the error, not its sign. */
        float offset = isnan(runs[run].mass_offset) ? 0 : (float)runs[run].mass_offset;
        for (; first < end; first++)
            matches[first].features[PK_PSM_MASS_ERROR] =
                fabsf(matches[first].features[PK_PSM_MASS_ERROR] - offset);
    }
}

pk_status pk_score_by_odds(pk_rescorer *job, pk_run_rescoring *runs, size_t *timed_runs, pk_error *error)
{
    const pk_match_set *set = job->set;
    bool *is_winner = PK_TAKE(&job->arena, bool, set->count),
         *is_likely = PK_TAKE(&job->arena, bool, set->count);
    if (!is_winner || !is_likely)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < set->count; i++) {
        float *value = set->matches[i].features;
        value[PK_PSM_PRIOR] = (float)-log(SEMI_SPECIFIC_EXCESS) * value[PK_PSM_UNSPECIFIC_ENDS];
    }
    find_likely(job, is_winner, is_likely);
    for (size_t i = 0; i < set->count; i++)
        set->matches[i].features[PK_PSM_PRIOR] = 0;
    for (int feature = 0; feature < PK_PSM_DISCRETE_FEATURES; feature++)
        add_odds_of_count(set, is_winner, is_likely, feature);
    add_odds_of_count(set, is_winner, is_likely, PK_PSM_LENGTH);
    add_odds_of_mass_errors(job, is_likely, runs);
    find_likely(job, is_winner, is_likely);
    PK_TRY(pk_retention_odds(set, is_likely, job->trial, timed_runs, error));
    for (size_t i = 0; i < set->count; i++)
        set->matches[i].features[PK_PSM_RETENTION] = (float)job->trial[i];
    apply_odds(job);
    return PK_OK;
}
