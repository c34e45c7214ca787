/* From fitted patterns to ions, with their signal-to-noise ratio (Slawski et al. 2012, eq. 9 and 10). */
#ifndef PK_DEISOTOPE_TEMPLATES_SCORING_H
#define PK_DEISOTOPE_TEMPLATES_SCORING_H

#include "deisotope/ion_list.h"
#include "deisotope/templates/model.h"
#include "numeric/nonnegative.h"

/* Adds an ion for each pattern of the model. A lone peak becomes one of charge 0 at its own m/z. */
pk_status pk_score_patterns(pk_model *model, pk_loss loss, pk_ion_list *ions, pk_error *error);

#endif
