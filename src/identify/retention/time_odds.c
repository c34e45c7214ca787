#include "identify/retention/time_odds.h"

#include "core/model/match_runs.h"
#include "identify/retention/fit.h"
#include "numeric/order.h"
#include "numeric/robust_fit.h"
#include "numeric/student.h"

#include <math.h>
#include <string.h>

/* The model before it has learned anything, in units of leucine. Fitted to the 5,000 peptides of
 * docs/retention.md, on C18 with formic acid, it explains 91% of the variance of the others there. */
static const double USUAL_SHARES[PK_RT_LETTERS] = {
    ['A' - 'A'] = -0.3,  ['C' - 'A'] = -0.5,  ['D' - 'A'] = -0.3,  ['E' - 'A'] = -0.35, ['F' - 'A'] = 1.35,
    ['G' - 'A'] = -0.5,  ['H' - 'A'] = -1.35, ['I' - 'A'] = 0.8,   ['K' - 'A'] = -1.35, ['L' - 'A'] = 1,
    ['M' - 'A'] = 0.55,  ['N' - 'A'] = -0.6,  ['P' - 'A'] = -0.25, ['Q' - 'A'] = -0.55, ['R' - 'A'] = -1.25,
    ['S' - 'A'] = -0.55, ['T' - 'A'] = -0.35, ['V' - 'A'] = 0.25,  ['W' - 'A'] = 1.55,  ['Y' - 'A'] = 0.35};
static const double USUAL_LENGTH_SHARE = 5.65;
/* The usual shares count as this many peptides. */
static const double RIDGE = 5;
/* The share of true matches that elute anywhere: carried over, or made in the source from another peptide. */
static const double OUTLIERS = 0.05;
/* In units of leucine: no model of composition is better. */
static const double LEAST_SCATTER = 0.2;
/* A run's times are used if they give its held-out peptides these log-odds on average. */
static const double LEAST_GAIN = 0.1;
/* A false example pulls the weights no further than one this many scatters off. */
static const double LONGEST_PULL = 3;
/* In peptides. More than the most take time and add nothing. */
enum { FOLDS = 5, LEAST_FOR_LINE = 15, LEAST_FOR_CUBIC = 100, MOST_IN_RUN = 1000, MOST_FITTED = 5000 };

typedef struct example {
    pk_rt_point point; /* its time is what the weights are fitted to */
    double place;      /* of its time in the run */
    int fold;
} example;

typedef struct run_examples {
    example *examples;
    double *times; /* ascending */
    size_t count;
} run_examples;

typedef struct run_curve {
    double coefficients[FOLDS][PK_MOST_POLYNOMIAL_TERMS];
    double scatter; /* of the held-out examples; 0 if the run is not judged */
} run_curve;

/* Each fold's part is made without that fold's peptides. */
typedef struct time_model {
    double weights[FOLDS][PK_RT_TERMS];
    double false_centre[FOLDS], false_scatter[FOLDS]; /* of the decoys' indices */
    run_curve *curves;
    double gain; /* the summed log-odds of the held-out examples */
} time_model;

typedef struct learner {
    const pk_match_set *set;
    pk_dictionary mods;
    run_examples *runs;
    size_t run_count, example_count, decoy_count;
    pk_rt_peptide *decoys;
    double x[MOST_IN_RUN], y[MOST_IN_RUN];
    pk_arena arena;
} learner;

/* By composition, so that a peptide's other forms and its decoy are held out with it. */
static int fold_of(const pk_rt_peptide *peptide)
{
    uint64_t sum = 0;
    for (int i = 0; i < peptide->length; i++) {
        uint64_t mixed = (peptide->residues[i] + 1U) * 0x9E3779B97F4A7C15U;
        sum += (mixed ^ mixed >> 29) * 0xBF58476D1CE4E5B9U;
    }
    return (int)((sum >> 33) % FOLDS);
}

static double index_of(const double *weights, const pk_rt_peptide *peptide)
{
    double terms[PK_RT_TERMS], index = 0;
    pk_rt_terms(peptide, terms);
    for (int k = 0; k < PK_RT_TERMS; k++)
        index += weights[k] * terms[k];
    return index;
}

/* The logit of a time's rank. Indices are bell-shaped, so against it they lie near a line for any gradient.
 */
static double place_of(const run_examples *run, double time)
{
    double earlier = (double)pk_lower_bound(run->times, run->count, time) + 0.5;
    return log(earlier / ((double)run->count + 1 - earlier));
}

static double curve_at(const run_curve *curve, int fold, double place)
{
    return pk_polynomial(curve->coefficients[fold], PK_MOST_POLYNOMIAL_TERMS, place);
}

/* PK_END for a peptide that the model cannot take. Only learning its modifications takes memory. */
static pk_status parse(learner *job, const pk_match *match, bool learns, pk_rt_peptide *peptide)
{
    pk_status status = pk_rt_parse(match->peptide, &job->mods, learns ? &job->mods : NULL, peptide, NULL);
    return status == PK_ERROR_DATA || (status == PK_OK && peptide->unseen_mod) ? PK_END : status;
}

/* A peptide counts once in a run. `seen` is empty. */
static bool collect_run(learner *job, const bool *trusted, size_t first, size_t end, pk_dictionary *seen)
{
    run_examples *run = &job->runs[job->set->matches[first].run];
    size_t count = 0, passed = 0;
    for (size_t i = first; i < end; i++)
        count += trusted[i];
    size_t stride = count / MOST_IN_RUN + 1;
    run->examples = PK_TAKE(&job->arena, example, count / stride + 1);
    run->times = PK_TAKE(&job->arena, double, count / stride + 1);
    if (!run->examples || !run->times)
        return false;
    for (size_t i = first; i < end; i++) {
        const pk_match *match = &job->set->matches[i];
        if (!trusted[i] || passed++ % stride || !isfinite(match->rt))
            continue;
        example *added = &run->examples[run->count];
        size_t fresh = seen->count, number = pk_dictionary_add(seen, match->peptide);
        pk_status status = number == fresh ? parse(job, match, true, &added->point.peptide) : PK_END;
        if (number == PK_NO_ENTRY || status == PK_ERROR_MEMORY)
            return false;
        if (status == PK_OK) {
            added->fold = fold_of(&added->point.peptide);
            added->place = run->times[run->count++] = match->rt;
        }
    }
    pk_sort(run->times, run->count);
    if (run->count < LEAST_FOR_LINE || run->times[0] == run->times[run->count - 1])
        run->count = 0;
    for (size_t i = 0; i < run->count; i++)
        run->examples[i].place = place_of(run, run->examples[i].place);
    job->example_count += run->count;
    return true;
}

static bool collect_examples(learner *job, const bool *trusted)
{
    const pk_match_set *set = job->set;
    bool ok = (job->runs = PK_TAKE_ZEROED(&job->arena, run_examples, job->run_count));
    for (size_t first = 0, end = 1; end <= set->count && ok; end++)
        if (end == set->count || set->matches[end].run != set->matches[first].run) {
            pk_dictionary seen = {0};
            ok = collect_run(job, trusted, first, end, &seen);
            pk_dictionary_free(&seen);
            first = end;
        }
    return ok;
}

static bool collect_decoys(learner *job)
{
    size_t count = 0, passed = 0;
    for (size_t i = 0; i < job->set->count; i++)
        count += job->set->matches[i].decoy;
    if (!(job->decoys = PK_TAKE(&job->arena, pk_rt_peptide, MOST_IN_RUN)))
        return false;
    for (const pk_match *match = job->set->matches; match < job->set->matches + job->set->count; match++) {
        if (!match->decoy || passed++ % (count / MOST_IN_RUN + 1))
            continue;
        job->decoy_count += parse(job, match, false, &job->decoys[job->decoy_count]) == PK_OK;
    }
    return true;
}

/* The values are overwritten. */
static double scatter_around(double centre, double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = fabs(values[i] - centre);
    return pk_max(PK_MAD_TO_SIGMA * pk_median(values, count), LEAST_SCATTER);
}

static double log_odds(const time_model *model, const run_curve *curve, const pk_rt_peptide *peptide,
                       double place)
{
    int fold = fold_of(peptide);
    double index = index_of(model->weights[fold], peptide), wide = model->false_scatter[fold];
    double if_true =
        pk_student_density((index - curve_at(curve, fold, place)) / curve->scatter) / curve->scatter;
    double if_false = pk_student_density((index - model->false_centre[fold]) / wide) / wide;
    return log(OUTLIERS + (1 - OUTLIERS) * if_true / if_false);
}

static bool fit_curve(learner *job, const run_examples *run, const double *weights, int fold,
                      run_curve *curve)
{
    size_t count = 0;
    for (const example *each = run->examples; each < run->examples + run->count; each++)
        if (each->fold != fold) {
            job->x[count] = each->place;
            job->y[count++] = index_of(weights, &each->point.peptide);
        }
    size_t terms = run->count < LEAST_FOR_CUBIC ? 2 : PK_MOST_POLYNOMIAL_TERMS;
    return count > terms &&
           isfinite(pk_fit_absolute(job->x, job->y, NULL, count, terms, curve->coefficients[fold]));
}

static void fit_run(learner *job, const run_examples *run, time_model *model, run_curve *curve)
{
    for (int fold = 0; fold < FOLDS; fold++)
        if (!fit_curve(job, run, model->weights[fold], fold, curve))
            return;
    for (size_t i = 0; i < run->count; i++) {
        const example *each = &run->examples[i];
        job->y[i] = index_of(model->weights[each->fold], &each->point.peptide) -
                    curve_at(curve, each->fold, each->place);
    }
    curve->scatter = scatter_around(0, job->y, run->count);
    double gain = 0;
    for (const example *each = run->examples; each < run->examples + run->count; each++)
        gain += log_odds(model, curve, &each->point.peptide, each->place);
    if (gain > LEAST_GAIN * (double)run->count)
        model->gain += gain;
    else
        curve->scatter = 0;
}

/* Completes a model that has its weights. */
static bool fit_runs(learner *job, time_model *model)
{
    if (!(model->curves = PK_TAKE_ZEROED(&job->arena, run_curve, job->run_count)))
        return false;
    for (int fold = 0; fold < FOLDS; fold++) {
        for (size_t i = 0; i < job->decoy_count; i++)
            job->y[i] = index_of(model->weights[fold], &job->decoys[i]);
        model->false_centre[fold] = pk_median(job->y, job->decoy_count);
        model->false_scatter[fold] = scatter_around(model->false_centre[fold], job->y, job->decoy_count);
    }
    for (size_t run = 0; run < job->run_count; run++)
        fit_run(job, &job->runs[run], model, &model->curves[run]);
    return true;
}

/* Fits what lies between the examples' indices and their runs' curves. */
static pk_status improve_weights(learner *job, const time_model *known, int fold, double *weights,
                                 pk_error *error)
{
    const pk_rt_point **chosen = PK_TAKE(&job->arena, const pk_rt_point *, MOST_FITTED);
    if (!chosen)
        return PK_FAIL_MEMORY(error);
    size_t count = 0, passed = 0, stride = job->example_count / MOST_FITTED + 1;
    for (size_t run = 0; run < job->run_count; run++) {
        const run_curve *curve = &known->curves[run];
        for (size_t i = 0; i < job->runs[run].count && curve->scatter > 0; i++) {
            example *each = &job->runs[run].examples[i];
            if (each->fold == fold || passed++ % stride)
                continue;
            double miss =
                curve_at(curve, fold, each->place) - index_of(known->weights[fold], &each->point.peptide);
            each->point.time = pk_clamp(miss, -LONGEST_PULL * curve->scatter, LONGEST_PULL * curve->scatter);
            chosen[count++] = &each->point;
        }
    }
    PK_TRY(pk_rt_fit_linear(chosen, count, RIDGE, weights, &job->arena, error));
    for (int k = 0; k < PK_RT_TERMS; k++)
        weights[k] += known->weights[fold][k];
    return PK_OK;
}

/* Starts from the usual shares, and learns for as long as the held-out peptides gain. */
static pk_status learn(learner *job, time_model *best, pk_error *error)
{
    enum { MOST_ROUNDS = 3 };
    for (int fold = 0; fold < FOLDS; fold++) {
        memcpy(best->weights[fold], USUAL_SHARES, sizeof USUAL_SHARES);
        best->weights[fold][PK_RT_LOG_LENGTH] = USUAL_LENGTH_SHARE;
    }
    if (!fit_runs(job, best))
        return PK_FAIL_MEMORY(error);
    for (int round = 0; round < MOST_ROUNDS && best->gain > 0; round++) {
        time_model next = {0};
        for (int fold = 0; fold < FOLDS; fold++)
            PK_TRY(improve_weights(job, best, fold, next.weights[fold], error));
        if (!fit_runs(job, &next))
            return PK_FAIL_MEMORY(error);
        if (next.gain <= best->gain)
            break;
        *best = next;
    }
    return PK_OK;
}

static pk_status judge(learner *job, const bool *trusted, double *odds, size_t *runs_judged, pk_error *error)
{
    if (!collect_examples(job, trusted) || !collect_decoys(job))
        return PK_FAIL_MEMORY(error);
    if (job->example_count == 0 || job->decoy_count < LEAST_FOR_LINE)
        return PK_OK;
    time_model model = {0};
    PK_TRY(learn(job, &model, error));
    for (size_t run = 0; run < job->run_count; run++)
        *runs_judged += model.curves[run].scatter > 0;
    for (size_t i = 0; i < job->set->count; i++) {
        const pk_match *match = &job->set->matches[i];
        const run_curve *curve = &model.curves[match->run];
        pk_rt_peptide peptide;
        pk_status status =
            curve->scatter > 0 && isfinite(match->rt) ? parse(job, match, false, &peptide) : PK_END;
        if (status == PK_OK)
            odds[i] = log_odds(&model, curve, &peptide, place_of(&job->runs[match->run], match->rt));
    }
    return PK_OK;
}

pk_status pk_retention_odds(const pk_match_set *set, const bool *trusted, double *odds, size_t *runs_judged,
                            pk_error *error)
{
    learner job = {set, .run_count = pk_match_set_run_count(set)};
    memset(odds, 0, set->count * sizeof *odds);
    *runs_judged = 0;
    pk_status status = judge(&job, trusted, odds, runs_judged, error);
    pk_dictionary_free(&job.mods);
    pk_arena_free(&job.arena);
    return status;
}
