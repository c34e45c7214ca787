/* One step of the search: patterns are tried among their neighbours, and the best fit goes into the model. */
#ifndef PK_DEISOTOPE_TRIAL_H
#define PK_DEISOTOPE_TRIAL_H

#include "deisotope/group.h"
#include "deisotope/model.h"

/* What the pattern must take off the weighted sum of squares to be believed. */
double pk_price_of(const pk_model *model, const pk_template *pattern);

/* Starts a group with the neighbours of `centre`, leaving room for two more members. */
void pk_gather_group(pk_model *model, const pk_template *centre, pk_group *group);

/* Tries each guess as one more member, and applies the best fit that this or the group's `present` one
 * offers. Group, fit and guesses are used up. */
void pk_try_guesses(pk_model *model, pk_group *group, pk_group_fit *present, pk_guess *guesses, size_t count);

#endif
