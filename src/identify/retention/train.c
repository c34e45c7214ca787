#include "core/model/range.h"
#include "core/pipeline.h"
#include "core/random.h"
#include "identify/retention/fit.h"

#include <math.h>

static const double COSTS[] = {0.2, 0.8, 3.2}, GAMMAS[] = {0.005, 0.015, 0.045};
enum { FOLDS = 3, SETTINGS = PK_COUNT(COSTS) * PK_COUNT(GAMMAS) };
/* The time of a regression grows with the square of its peptides. */
enum { MOST_IN_TRIALS = 1000, MOST_TESTED = 2100, MOST_REGRESSED = 12000 };
/* A model that fits exactly still needs a scale for p-values; in standard deviations of the times. */
static const double LEAST_ERROR = 1e-3;

typedef struct trial {
    size_t number; /* of the setting and the fold */
    double absolute, squared, total;
} trial;

typedef struct training {
    pk_svm svm;
    pk_rt_point *points; /* in random order */
    size_t count, tested, next_trial;
    trial sums[SETTINGS];
} training;

typedef struct workbench {
    pk_rt_model model;
    pk_arena arena;
} workbench;

static void apply_setting(pk_rt_model *model, size_t setting)
{
    model->cost = COSTS[setting / PK_COUNT(GAMMAS)];
    model->gamma = GAMMAS[setting % PK_COUNT(GAMMAS)];
}

/* Fits all points, but for every third from `fold` on if that is below FOLDS. */
static pk_status fit_without(const training *job, size_t fold, size_t most, pk_rt_model *model,
                             pk_arena *arena, pk_error *error)
{
    const pk_rt_point **chosen = PK_TAKE(arena, const pk_rt_point *, job->count);
    if (!chosen)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (size_t i = 0; i < job->count; i++)
        if (i % FOLDS != fold)
            chosen[count++] = &job->points[i];
    return pk_rt_fit(&job->svm, chosen, count, count < most ? count : most, model, arena, error);
}

static pk_status next_trial(void *context, void *item, pk_error *error)
{
    training *job = context;
    (void)error;
    *(trial *)item = (trial){.number = job->next_trial};
    return job->next_trial++ < (size_t)SETTINGS * FOLDS ? PK_OK : PK_END;
}

static pk_status run_trial(void *context, void *item, void *scratch, pk_error *error)
{
    const training *job = context;
    trial *result = item;
    workbench *bench = scratch;
    pk_arena_reset(&bench->arena);
    apply_setting(&bench->model, result->number / FOLDS);
    PK_TRY(fit_without(job, result->number % FOLDS, MOST_IN_TRIALS, &bench->model, &bench->arena, error));
    for (size_t i = result->number % FOLDS; i < job->tested; i += FOLDS) {
        double miss = pk_rt_evaluate(&bench->model, &job->points[i].peptide) - job->points[i].time;
        result->absolute += fabs(miss);
        result->squared += miss * miss;
        result->total += job->points[i].time * job->points[i].time;
    }
    return PK_OK;
}

static pk_status add_trial(void *context, void *item, pk_error *error)
{
    const trial *result = item;
    trial *sum = &((training *)context)->sums[result->number / FOLDS];
    (void)error;
    sum->absolute += result->absolute;
    sum->squared += result->squared;
    sum->total += result->total;
    return PK_OK;
}

static void free_workbench(void *context, void *scratch)
{
    (void)context;
    pk_rt_model_free(&((workbench *)scratch)->model);
    pk_arena_free(&((workbench *)scratch)->arena);
}

static pk_status prepare_points(const pk_rt_example *examples, training *job, pk_rt_model *model,
                                pk_error *error)
{
    double squares = 0, count = (double)job->count;
    for (size_t i = 0; i < job->count; i++)
        model->centre += examples[i].rt / count;
    for (size_t i = 0; i < job->count; i++)
        squares += (examples[i].rt - model->centre) * (examples[i].rt - model->centre);
    model->spread = sqrt(squares / count);
    if (!(model->spread > 1e-9 * fabs(model->centre)) || !isfinite(model->spread))
        return PK_FAIL(error, PK_ERROR_DATA, "the retention times are %s",
                       isfinite(model->spread) ? "all the same" : "too large to be seconds");
    pk_random random = {1};
    for (size_t i = 0; i < job->count; i++) {
        size_t place = pk_random_below(&random, i + 1);
        job->points[i] = job->points[place];
        job->points[place].time = (examples[i].rt - model->centre) / model->spread;
        PK_TRY(
            pk_rt_parse(examples[i].peptide, &model->mods, &model->mods, &job->points[place].peptide, error));
    }
    return PK_OK;
}

static pk_status train(training *job, int threads, pk_rt_model *model, double *r_squared, pk_arena *arena,
                       pk_error *error)
{
    PK_TRY(pk_svm_load(&job->svm, error));
    PK_TRY(pk_pipeline_run(&(pk_pipeline){job, threads, sizeof(trial), sizeof(workbench), NULL,
                                          free_workbench, next_trial, run_trial, add_trial},
                           error));
    size_t best = 0;
    for (size_t i = 1; i < SETTINGS; i++)
        best = job->sums[i].absolute < job->sums[best].absolute ? i : best;
    apply_setting(model, best);
    model->error = model->spread * pk_max(job->sums[best].absolute / (double)job->tested, LEAST_ERROR);
    *r_squared = 1 - job->sums[best].squared / job->sums[best].total;
    return fit_without(job, FOLDS, MOST_REGRESSED, model, arena, error);
}

pk_status pk_rt_train(const pk_rt_example *examples, size_t count, int threads, pk_rt_model *model,
                      double *r_squared, pk_error *error)
{
    if (count < PK_RT_LEAST_EXAMPLES)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "too few peptides for a retention model: there are %zu, and it needs %d", count,
                       PK_RT_LEAST_EXAMPLES);
    pk_arena arena = {0};
    training job = {.points = PK_TAKE_ZEROED(&arena, pk_rt_point, count),
                    .count = count,
                    .tested = count < MOST_TESTED ? count : MOST_TESTED};
    pk_status status = job.points ? prepare_points(examples, &job, model, error) : PK_FAIL_MEMORY(error);
    if (status == PK_OK)
        status = train(&job, threads, model, r_squared, &arena, error);
    pk_arena_free(&arena);
    return status;
}
