/* Whether another isotope model fits an input's strongest patterns better than the one that was chosen. */
#ifndef PK_DEISOTOPE_MISFIT_BETTER_MODEL_H
#define PK_DEISOTOPE_MISFIT_BETTER_MODEL_H

#include "chem/isotopes/isotope_model.h"
#include "deisotope/misfit/strong_patterns.h"

typedef struct pk_better_model {
    size_t mended; /* the patterns that it fits and the chosen one does not; 0 if there is no better model */
    const char *model;   /* NULL if it is the chosen one, with potassium as the adduct */
    const char *meaning; /* of a formula; else NULL */
} pk_better_model;

enum { PK_OTHER_MODELS = 12 };

/* The models that have been built for one chosen chemistry, which is the last. A zeroed struct is empty. */
typedef struct pk_compared_models {
    pk_isotope_model *built[PK_OTHER_MODELS + 1];
} pk_compared_models;

void pk_compared_models_free(pk_compared_models *models);

pk_status pk_find_better_model(pk_compared_models *models, const pk_chemistry *chosen,
                               const pk_strong_patterns *patterns, pk_better_model *better, pk_error *error);

#endif
