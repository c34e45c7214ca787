#include "identify/retention/fit.h"

#include "numeric/cholesky.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* The ridge keeps rare residues and ends near 0, and counts as this many peptides. */
static const double RESIDUE_RIDGE = 0.3, END_RIDGE = 10;
/* How much a feature weighs in the kernel, beside a derived one. The counts are many, and each says little.
 */
static const double LINEAR_WEIGHT = 2, COUNT_WEIGHT = 0.5;
/* Errors below this, in standard deviations of the times, cost nothing. */
static const double INSENSITIVE = 0.05;

static void print_nothing(const char *text)
{
    (void)text;
}

/* The library may be another release than the header's. Releases differ in svm_model only after `rho`, the
 * last field that is read here, and not in the other structs. */
pk_status pk_svm_load(pk_svm *svm, pk_error *error)
{
    PK_TRY(pk_load_functions(PK_SVM, PK_SVM_FUNCTIONS(PK_FUNCTION_NAME), svm, error));
    char version[32];
    snprintf(version, sizeof version, "%d.%d", *svm->libsvm_version / 100, *svm->libsvm_version % 100);
    PK_TRY(pk_check_library_version(PK_SVM, version, error));
    svm->svm_set_print_string_function(print_nothing);
    return PK_OK;
}

pk_status pk_rt_fit_linear(const pk_rt_point *const *points, size_t count, double ridge, double *weights,
                           pk_arena *arena, pk_error *error)
{
    enum { SIZE = PK_RT_TERMS, FIRST_END = PK_RT_LETTERS + PK_RT_MAX_MODS };
    double *gram = PK_TAKE_ZEROED(arena, double, (size_t)SIZE *SIZE), terms[SIZE];
    if (!gram)
        return PK_FAIL_MEMORY(error);
    memset(weights, 0, SIZE * sizeof *weights);
    for (size_t i = 0; i < count; i++) {
        pk_rt_terms(&points[i]->peptide, terms);
        for (size_t k = 0; k < SIZE; k++) {
            weights[k] += terms[k] * points[i]->time;
            for (size_t j = 0; j <= k && terms[k] != 0; j++)
                gram[k * SIZE + j] += terms[k] * terms[j];
        }
    }
    for (size_t k = 0; k < SIZE; k++)
        gram[k * SIZE + k] +=
            k >= FIRST_END && k < FIRST_END + PK_RT_END_PLACES * PK_RT_LETTERS ? END_RIDGE : ridge;
    if (!pk_cholesky_factor(gram, SIZE))
        return PK_FAIL(error, PK_ERROR_DATA, "the retention times cannot be fitted");
    pk_cholesky_solve(gram, SIZE, weights);
    return PK_OK;
}

/* The counts share one scale, so that a rare residue does not dominate the distance. */
static void choose_scales(const struct svm_problem *problem, double *scales)
{
    enum { DERIVED = PK_RT_FEATURES - PK_RT_LETTERS };
    for (int k = 0; k < DERIVED; k++) {
        double sum = 0, squares = 0;
        for (int i = 0; i < problem->l; i++) {
            sum += problem->x[i][k].value;
            squares += problem->x[i][k].value * problem->x[i][k].value;
        }
        double variance = (squares - sum * sum / problem->l) / problem->l;
        scales[k] = variance > 1e-12 ? (k == 0 ? LINEAR_WEIGHT : 1) / sqrt(variance) : 0;
    }
    for (int k = DERIVED; k < PK_RT_FEATURES; k++)
        scales[k] = COUNT_WEIGHT;
}

static bool pose_problem(const pk_rt_point *const *points, size_t count, pk_rt_model *model,
                         struct svm_problem *problem, pk_arena *arena)
{
    struct svm_node *nodes = PK_TAKE(arena, struct svm_node, count * (PK_RT_FEATURES + 1));
    *problem = (struct svm_problem){(int)count, PK_TAKE(arena, double, count),
                                    PK_TAKE(arena, struct svm_node *, count)};
    if (!nodes || !problem->x || !problem->y)
        return false;
    for (size_t i = 0; i < count; i++) {
        double features[PK_RT_FEATURES];
        problem->y[i] = points[i]->time - pk_rt_features(model, &points[i]->peptide, features);
        problem->x[i] = nodes;
        for (int k = 0; k < PK_RT_FEATURES; k++)
            *nodes++ = (struct svm_node){k + 1, features[k]};
        *nodes++ = (struct svm_node){-1, 0};
    }
    choose_scales(problem, model->scales);
    for (size_t i = 0; i < count; i++)
        for (int k = 0; k < PK_RT_FEATURES; k++)
            problem->x[i][k].value *= model->scales[k];
    return true;
}

pk_status pk_rt_fit(const pk_svm *svm, const pk_rt_point *const *points, size_t count, size_t regressed,
                    pk_rt_model *model, pk_arena *arena, pk_error *error)
{
    struct svm_problem problem;
    PK_TRY(pk_rt_fit_linear(points, count, RESIDUE_RIDGE, model->weights, arena, error));
    if (!pose_problem(points, regressed, model, &problem, arena) ||
        !PK_RESERVE(model->vectors, model->vector_capacity, regressed))
        return PK_FAIL_MEMORY(error);
    const struct svm_parameter parameters = {.svm_type = EPSILON_SVR,
                                             .kernel_type = RBF,
                                             .gamma = model->gamma,
                                             .cache_size = 200,
                                             .eps = 0.01,
                                             .C = model->cost,
                                             .p = INSENSITIVE,
                                             .shrinking = 1};
    struct svm_model *fitted = svm->svm_train(&problem, &parameters);
    model->offset = -fitted->rho[0];
    model->vector_count = (size_t)fitted->l;
    for (int i = 0; i < fitted->l; i++) {
        model->vectors[i].coefficient = fitted->sv_coef[0][i];
        for (int k = 0; k < PK_RT_FEATURES; k++)
            model->vectors[i].features[k] = (float)fitted->SV[i][k].value;
    }
    svm->svm_free_and_destroy_model(&fitted);
    return PK_OK;
}
