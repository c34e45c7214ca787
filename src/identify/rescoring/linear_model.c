#include "identify/rescoring/linear_model.h"

#include "identify/tandem/psm_features.h"
#include "numeric/logistic.h"

/* On fewer confident matches, a model found fewer than the odds alone, however strong its ridge. */
enum { LEAST_FOR_MODEL = 300, ROUNDS = 3 };
/* More examples than this in a round take time and add nothing. */
enum { MOST_EXAMPLES = 20000 };

typedef struct examples {
    double *rows;
    bool *labels;
} examples;

static bool is_confident(const pk_scored_hit *winner)
{
    return !winner->decoy && winner->q_value <= PK_CONFIDENT_Q_VALUE;
}

/* Fits confident targets against decoys, and scores every match into `trial`. */
static bool train(pk_rescorer *job, const examples *room)
{
    size_t count = 0, decoys = 0, stride = job->winner_count / MOST_EXAMPLES + 1;
    for (size_t i = 0; i < job->winner_count; i += stride) {
        const pk_scored_hit *winner = &job->winners[i];
        if (!winner->decoy && !is_confident(winner))
            continue;
        for (size_t k = 0; k < PK_PSM_FEATURES; k++)
            room->rows[count * PK_PSM_FEATURES + k] = job->set->matches[winner->index].features[k];
        room->labels[count++] = !winner->decoy;
        decoys += winner->decoy;
    }
    double weights[PK_PSM_FEATURES + 1];
    if (decoys < LEAST_FOR_MODEL / PK_RESCORING_FOLDS || decoys == count ||
        !pk_fit_logistic(room->rows, room->labels, count, PK_PSM_FEATURES, weights))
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
static bool score_fold(pk_rescorer *job, const examples *room, int fold, double *held_out)
{
    static const double MEDIAN_DECOY = -10;
    pk_compete(job, job->scores, fold);
    for (int round = 0; round < ROUNDS; round++)
        if (!train(job, room) || pk_compete(job, job->trial, fold) == 0)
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
        if (pk_fold_of_match(&job->set->matches[i]) == fold)
            held_out[i] = MEDIAN_DECOY * (threshold - job->trial[i]) / (threshold - median);
    return threshold > median;
}

pk_status pk_score_by_linear_model(pk_rescorer *job, bool *is_used, pk_error *error)
{
    size_t confident = pk_compete(job, job->scores, PK_NO_FOLD);
    size_t most = job->winner_count < MOST_EXAMPLES ? job->winner_count : MOST_EXAMPLES;
    *is_used = false;
    if (confident < LEAST_FOR_MODEL)
        return PK_OK;
    examples room = {PK_TAKE(&job->arena, double, most *PK_PSM_FEATURES), PK_TAKE(&job->arena, bool, most)};
    double *held_out = PK_TAKE(&job->arena, double, job->set->count);
    if (!room.rows || !room.labels || !held_out)
        return PK_FAIL_MEMORY(error);
    for (int fold = 0; fold < PK_RESCORING_FOLDS; fold++)
        if (!score_fold(job, &room, fold, held_out))
            return PK_OK;
    /* A gain within the false matches that a list may hold is luck. Such a model has learned a few high
     * decoys, and orders the head of the list worse than the odds do, which costs peptides and proteins. */
    double gain = (double)pk_compete(job, held_out, PK_NO_FOLD) / (double)confident - 1;
    if ((*is_used = gain > PK_CONFIDENT_Q_VALUE))
        job->scores = held_out;
    return PK_OK;
}
