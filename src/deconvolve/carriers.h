/* Tells from the charge states of resolved ions whether the polarity and the adduct were the right ones. If
 * not, a molecule's mass seems to grow by the same step with each charge. */
#ifndef PK_DECONVOLVE_CARRIERS_H
#define PK_DECONVOLVE_CARRIERS_H

#include "deisotope/find_ions.h"

/* Negative ions, and then the positive ones in the order of pk_adduct. */
enum { PK_NEGATIVE_CARRIER, PK_CARRIERS = 1 + PK_ADDUCT_NH4 + 1 };

/* How many of the strongest ions have their next charge state where each carrier would put it. */
typedef struct pk_carrier_votes {
    size_t chosen, others[PK_CARRIERS];
} pk_carrier_votes;

pk_status pk_vote_on_carriers(const pk_ion_finder *finder, pk_carrier_votes *votes, pk_error *error);
void pk_add_carrier_votes(pk_carrier_votes *sum, const pk_carrier_votes *part);

/* The options that would fit far better, such as "`adduct` Na"; NULL if there are none. */
const char *pk_better_carrier(const pk_carrier_votes *votes);

#endif
