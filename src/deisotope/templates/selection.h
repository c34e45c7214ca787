/* From the templates that the fit left positive to the fewest patterns that explain the spectrum. */
#ifndef PK_DEISOTOPE_TEMPLATES_SELECTION_H
#define PK_DEISOTOPE_TEMPLATES_SELECTION_H

#include "deisotope/templates/model.h"

/* Adds the candidates to the model. Then it refits each pattern with its neighbours, free in position, carbon
 * and sulphur; drops those that are not worth their penalty; tries others in their place; and adds what the
 * residual still holds. */
pk_status pk_select_patterns(pk_model *model, const pk_candidate *candidates, size_t count, pk_error *error);

#endif
