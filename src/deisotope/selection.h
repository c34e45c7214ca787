/* From the templates that the fit left positive to the fewest patterns that explain the spectrum. */
#ifndef PK_DEISOTOPE_SELECTION_H
#define PK_DEISOTOPE_SELECTION_H

#include "deisotope/model.h"

/* Adds the guesses to the model. Then it refits each pattern with its neighbours, free in position, carbon
 * and sulphur; drops those that are not worth their price; tries others in their place; and adds what the
 * residual still holds. */
pk_status pk_select_patterns(pk_model *model, const pk_guess *guesses, size_t count, pk_error *error);

#endif
