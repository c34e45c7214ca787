/* Whether another isotope model fits an input's strongest patterns better than the one that was chosen. */
#ifndef PK_DEISOTOPE_MISFIT_BETTER_MODEL_H
#define PK_DEISOTOPE_MISFIT_BETTER_MODEL_H

#include "chem/chemistry.h"
#include "deisotope/misfit/strong_patterns.h"

typedef struct pk_better_model {
    size_t mended; /* the patterns that it fits and the chosen one does not; 0 if there is no better model */
    const char *model;   /* NULL if it is the chosen one, with potassium as the adduct */
    const char *meaning; /* of a formula; else NULL */
} pk_better_model;

pk_status pk_find_better_model(const pk_chemistry *chosen, const pk_strong_patterns *patterns,
                               pk_better_model *better, pk_error *error);

#endif
