#include "quantify/transfer/decoys.h"

#include "numeric/logistic.h"
#include "numeric/q_values.h"

#include <math.h>
#include <stdlib.h>

/* Peptides' masses cluster at multiples of this, so a decoy meets other ions as often as its target does. */
static const double NOMINAL_SPACING = 1.0005;
/* Shifts in Da. They start beyond the target's own isotopes, and avoid those to its common relatives: CH2, O,
 * ammonia, water, sodium, and the labels of 4, 6, 8 and 10 Da. */
static const int SHIFTS[] = {11, -11, 13, -13, -7, 9, -9, 19, -19, 23, -23, 25, -25, 27, -27, 29};
enum { WANTED_DECOYS = 5000 };

/* With fewer peaks than this among targets or decoys, a fit would learn chance; the fixed score serves. */
enum { FEWEST_TO_TRAIN = 60, SCORES = 9, FOLDS = 5 };

size_t pk_decoys_per_target(size_t targets)
{
    size_t wanted = targets ? (WANTED_DECOYS + targets - 1) / targets : 1;
    return wanted < PK_COUNT(SHIFTS) ? wanted : PK_COUNT(SHIFTS);
}

pk_target pk_decoy_of(const pk_target *target, size_t number)
{
    pk_target decoy = *target;
    decoy.mz += target->charge ? SHIFTS[number] * NOMINAL_SPACING / abs(target->charge) : 0;
    return decoy;
}

/* Grows as the square of a small error, and only slowly with a large one. */
static double damped(double error)
{
    return log1p(error * error);
}

static void describe(const pk_decoy_trial *trial, size_t item, double *scores)
{
    const pk_target *target = &trial->targets[item];
    const pk_measurement *peak = &trial->found[item];
    double expected = trial->expected ? trial->expected[item % trial->count] : NAN;
    scores[0] = peak->score;
    scores[1] = damped(4 * (peak->rt - target->rt) / trial->within.rt);
    scores[2] = damped(8 * (peak->mz - target->mz) / pk_tolerance_at(trial->within.mz, target->mz));
    scores[3] = log(1.01 - peak->pattern);
    scores[4] = log(1.02 - peak->shape);
    scores[5] = log(peak->points);
    scores[6] = peak->isotopes > 1;
    scores[7] = log1pf(peak->signal_to_limit);
    scores[8] = expected > 0 ? damped(log(peak->intensity / expected) / 2) : 0;
}

/* A target and its decoys are in the same fold. */
static size_t fold_of(const pk_decoy_trial *trial, size_t item)
{
    return item % trial->count % FOLDS;
}

/* Fits the log-odds that a peak is a target's rather than a decoy's, to the peaks of the other folds. */
static bool train(const pk_decoy_trial *trial, size_t fold, double *rows, bool *labels, double *weights)
{
    size_t count = 0, targets = 0;
    for (size_t item = 0; item < trial->count * (1 + trial->decoys_each); item++) {
        if (!trial->found[item].points || fold_of(trial, item) == fold)
            continue;
        describe(trial, item, rows + count * SCORES);
        targets += labels[count++] = item < trial->count;
    }
    return targets >= FEWEST_TO_TRAIN && count - targets >= FEWEST_TO_TRAIN &&
           pk_fit_logistic(rows, labels, count, SCORES, weights);
}

/* Replaces the fixed scores by those log-odds. False if memory runs out. */
static bool rescore(const pk_decoy_trial *trial, pk_arena *scratch, double *scores)
{
    size_t total = trial->count * (1 + trial->decoys_each);
    double *rows = PK_TAKE(scratch, double, total *SCORES), weights[FOLDS][SCORES + 1];
    bool *labels = PK_TAKE(scratch, bool, total);
    if (!rows || !labels)
        return false;
    for (size_t fold = 0; fold < FOLDS; fold++)
        if (!train(trial, fold, rows, labels, weights[fold]))
            return true;
    for (size_t item = 0; item < total; item++) {
        if (!trial->found[item].points)
            continue;
        const double *own = weights[fold_of(trial, item)];
        describe(trial, item, rows);
        scores[item] = own[SCORES];
        for (size_t k = 0; k < SCORES; k++)
            scores[item] += own[k] * rows[k];
    }
    return true;
}

pk_status pk_rate_targets(const pk_decoy_trial *trial, pk_arena *scratch, double *q_values, pk_error *error)
{
    if (!trial->count)
        return PK_OK;
    size_t total = trial->count * (1 + trial->decoys_each), hits = 0, found = 0;
    double *scores = PK_TAKE(scratch, double, total), *rates = PK_TAKE(scratch, double, trial->count);
    pk_decoy_hit *decoys = PK_TAKE(scratch, pk_decoy_hit, total + 1);
    if (!scores || !rates || !decoys)
        return PK_FAIL_MEMORY(error);
    for (size_t item = 0; item < total; item++)
        scores[item] = trial->found[item].points ? trial->found[item].score : -INFINITY;
    if (!rescore(trial, scratch, scores))
        return PK_FAIL_MEMORY(error);
    /* One decoy more than was seen keeps a short list from passing by luck. Chance can take a target's place
     * only where it beats the target's own peak, so other decoys do not count. */
    double weight = 1 / (double)trial->decoys_each;
    decoys[hits++] = (pk_decoy_hit){INFINITY, weight};
    for (size_t item = trial->count; item < total; item++)
        if (trial->found[item].points && scores[item] >= scores[item % trial->count])
            decoys[hits++] = (pk_decoy_hit){scores[item], weight};
    for (size_t item = 0; item < trial->count; item++)
        if (trial->found[item].points)
            rates[found++] = scores[item];
    PK_TRY(pk_decoy_rates(rates, found, decoys, hits, scratch, error));
    for (size_t item = 0; item < trial->count; item++)
        q_values[item] = trial->found[item].points ? *rates++ : 1;
    return PK_OK;
}
