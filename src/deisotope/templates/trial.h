/* One step of the search: patterns are tried among their neighbours, and the best fit goes into the model. */
#ifndef PK_DEISOTOPE_TEMPLATES_TRIAL_H
#define PK_DEISOTOPE_TEMPLATES_TRIAL_H

#include "deisotope/templates/group_fit.h"
#include "deisotope/templates/model.h"

/* Starts a group with the neighbours of `centre`, leaving room for two more members. */
void pk_gather_group(pk_model *model, const pk_template *centre, pk_group *group);

/* Tries each alternative as one more member, and applies the best fit that this or the group's `present` one
 * offers. Group, fit and the list are used up. */
void pk_try_alternatives(pk_model *model, pk_group *group, pk_group_fit *present, pk_template **alternatives,
                         size_t count);

#endif
