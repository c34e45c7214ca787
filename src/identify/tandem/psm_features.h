/* What rescoring knows of a match. */
#ifndef PK_IDENTIFY_TANDEM_PSM_FEATURES_H
#define PK_IDENTIFY_TANDEM_PSM_FEATURES_H

#include "identify/tandem/score.h"
#include "identify/tandem/settings.h"

enum {
    /* Small counts, of which true and false matches have different shares. */
    PK_TRAIT_ISOTOPE, /* from the lowest that was searched */
    PK_TRAIT_MISSED_CLEAVAGES,
    PK_TRAIT_VARIABLE_MODS,
    PK_TRAIT_UNSPECIFIC_ENDS,
    PK_TRAIT_CHARGE,
    PK_COUNTED_TRAITS,

    PK_TRAIT_MASS_ERROR = PK_COUNTED_TRAITS, /* in tolerances, with its sign */
    PK_TRAIT_EVIDENCE,                       /* minus the logarithm of the expectation value */
    PK_TRAIT_LEAD,                           /* in evidence, over the best other sequence */
    PK_TRAIT_PRIOR,                          /* the log-odds from the counts and the mass error */
    PK_TRAIT_ENGINE_SCORE,
    PK_TRAIT_LENGTH,
    PK_TRAIT_LOSSES,
    PK_TRAIT_EXPLAINED,
    PK_TRAIT_COVERED,
    PK_TRAIT_RUN,
    PK_TRAIT_FRAGMENT_ERROR,
    PK_TRAIT_COUNT
};

typedef struct pk_traits {
    float value[PK_TRAIT_COUNT];
} pk_traits;

/* Fills one for each match, but for the prior. `details` may be NULL. */
pk_status pk_measure_traits(const pk_search_settings *settings, const pk_match_set *set,
                            const pk_score_details *details, pk_traits *traits, pk_error *error);

#endif
