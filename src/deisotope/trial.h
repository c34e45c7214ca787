/* One step of the search: patterns are tried among their neighbours, and the best fit goes into the model. */
#ifndef PK_DEISOTOPE_TRIAL_H
#define PK_DEISOTOPE_TRIAL_H

#include "deisotope/group_fit.h"
#include "deisotope/model.h"

/* Starts a group with the neighbours of `centre`, leaving room for two more members. */
void pk_gather_group(pk_model *model, const pk_template *centre, pk_group *group);

/* Tries each rival as one more member, and applies the best fit that this or the group's `present` one
 * offers. Group, fit and the list are used up. */
void pk_try_rivals(pk_model *model, pk_group *group, pk_group_fit *present, pk_template **rivals,
                   size_t count);

#endif
