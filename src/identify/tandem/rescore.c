#include "identify/tandem/rescore.h"

#include "identify/parsimony.h"
#include "identify/rescoring/linear_model.h"
#include "identify/rescoring/odds.h"
#include "identify/tandem/psm_features.h"

#include <math.h>

static pk_status choose_scores(pk_match_set *set, pk_rescoring *outcome, pk_error *error)
{
    pk_rescorer job;
    pk_status status = pk_rescorer_init(&job, set)
                           ? pk_score_by_odds(&job, outcome->runs, &outcome->timed_runs, error)
                           : PK_FAIL_MEMORY(error);
    if (status == PK_OK)
        status = pk_score_by_linear_model(&job, &outcome->linear_model, error);
    for (size_t i = 0; status == PK_OK && i < set->count; i++)
        set->matches[i].score = job.scores[i];
    pk_arena_free(&job.arena);
    return status;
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

pk_status pk_rescore(const pk_search_settings *settings, const char *decoy_tag, pk_match_set *set,
                     pk_rescoring *outcome, pk_error *error)
{
    PK_TRY(pk_measure_digestion(&settings->digestion, set, error));
    PK_TRY(choose_scores(set, outcome, error));
    keep_top(set, settings->top);
    PK_TRY(pk_match_set_status(set, error));
    PK_TRY(pk_assign_q_values(set, error));
    return pk_group_proteins(set, decoy_tag, error);
}

/* In ln(expect). No odds make up for so much. */
static const double LONGEST_LEAD = 15;

void pk_drop_hopeless_runners_up(int top, pk_match_set *set)
{
    pk_match *matches = set->matches;
    size_t kept = 0;
    for (size_t first = 0, end = 0; first < set->count; first = end) {
        double best = -INFINITY;
        for (; end < set->count && pk_same_spectrum(&matches[first], &matches[end]); end++)
            best = pk_max(best, matches[end].features[PK_PSM_E_SCORE]);
        double least = pk_min(best, pk_max(best - LONGEST_LEAD, 0));
        for (size_t i = first; i < end; i++)
            if (i - first < (size_t)top || matches[i].features[PK_PSM_E_SCORE] >= least)
                matches[kept++] = matches[i];
    }
    set->count = kept;
}
