/* The prior odds of a series, by physics and by the other series of its spectrum. */
#ifndef PK_DEISOTOPE_SERIES_CHARGE_PRIOR_H
#define PK_DEISOTOPE_SERIES_CHARGE_PRIOR_H

#include "deisotope/search.h"
#include "deisotope/series/ladder.h"

/* That a seed is the top of a series of one charge: of any, and of one like `guide`. */
typedef struct pk_charge_prior {
    double unguided, guided;
    double by_step; /* the factor in both that is due to a regular step or a monomer, which the seed alone
                       shows */
    const pk_charge_series *guide;
} pk_charge_prior;

typedef struct pk_prior_knowledge {
    const pk_ion_search *search;
    int max_charge;
    double width_per_root; /* of an isotope pattern at half height, in Da, over the root of its mass */

    const pk_charge_series *known; /* those that hold the seed itself do not count */
    size_t known_count;
    double odds; /* that a seed starts any series */
} pk_prior_knowledge;

/* Before any series is known. */
pk_prior_knowledge pk_knowledge_of(const pk_ion_search *search);

/* Whether the maximum is as wide as the isotopes of that charge, and hides them. */
bool pk_may_hold_charge(const pk_prior_knowledge *knowledge, const pk_unresolved *peak, int charge);

/* `priors` is indexed by charge. */
void pk_set_charge_priors(const pk_prior_knowledge *knowledge, const pk_unresolved *seed,
                          pk_charge_prior *priors);

#endif
