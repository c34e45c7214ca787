/* One fit of the retention model, for given parameters. */
#ifndef PK_IDENTIFY_RETENTION_FIT_H
#define PK_IDENTIFY_RETENTION_FIT_H

#include "core/loader.h"
#include "identify/retention/features.h"

#include <svm.h>

#define PK_SVM_FUNCTIONS(X)                                                                                  \
    X(svm_train) X(svm_free_and_destroy_model) X(svm_set_print_string_function) X(libsvm_version)

typedef struct pk_svm {
    PK_SVM_FUNCTIONS(PK_FUNCTION_FIELD)
} pk_svm;

/* libsvm is loaded only now, since it brings the C++ runtime with it. */
pk_status pk_svm_load(pk_svm *svm, pk_error *error);

typedef struct pk_rt_point {
    pk_rt_peptide peptide;
    double time; /* standardised */
} pk_rt_point;

/* The linear model alone. `ridge` keeps the shares of residues and modifications near 0, and counts as so
 * many peptides. */
pk_status pk_rt_fit_linear(const pk_rt_point *const *points, size_t count, double ridge, double *weights,
                           pk_arena *arena, pk_error *error);

/* Fits the weights, scales and vectors of a model that has its cost and gamma. The linear model is fitted to
 * all points, and the regression to the first `regressed`. */
pk_status pk_rt_fit(const pk_svm *svm, const pk_rt_point *const *points, size_t count, size_t regressed,
                    pk_rt_model *model, pk_arena *arena, pk_error *error);

#endif
