/* From the templates that the fit left positive to the fewest patterns that explain the spectrum. */
#ifndef PK_DEISOTOPE_TEMPLATES_SELECTION_H
#define PK_DEISOTOPE_TEMPLATES_SELECTION_H

#include "deisotope/templates/model.h"

/* Adds the candidates to the model. Then it refits each pattern with its neighbours, free in position, carbon
 * and sulphur; drops those that are not worth their penalty; tries others in their place; and adds what the
 * residual still holds. */
pk_status pk_select_patterns(pk_model *model, const pk_candidate *candidates, size_t count, pk_error *error);

/* Adds the peaks of the residual as lone ones, and changes no pattern. */
pk_status pk_add_lone_peaks(pk_model *model, pk_error *error);

enum { PK_MOST_ALTERNATIVES = PK_MAX_CHARGE + 5 };

/* What else could stand where the pattern is: itself an isotope further on either side, another charge, or
 * just its tallest peak. Returns their number. */
size_t pk_list_alternatives(const pk_weighted_spectrum *spectrum, const pk_template *pattern,
                            bool with_lone_peak, pk_candidate alternatives[PK_MOST_ALTERNATIVES]);

#endif
