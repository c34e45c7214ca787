/* From an engine's matches to scores that take in all that is known of them, and on to error rates. */
#ifndef PK_IDENTIFY_TANDEM_RESCORE_H
#define PK_IDENTIFY_TANDEM_RESCORE_H

#include "identify/tandem/score.h"
#include "identify/tandem/settings.h"

typedef struct pk_run_rescoring {
    double mass_offset, mass_scatter; /* of the confident precursors, in tolerances; NAN if they are few */
} pk_run_rescoring;

typedef struct pk_rescoring {
    bool linear_model;      /* else there were too few matches for one, or it did not help */
    pk_run_rescoring *runs; /* the caller's, one for each run of the set */
} pk_rescoring;

/* The matches need their proteins, expectation values and PSM features. Ranks them anew, keeps the settings'
 * top ones, and sets q-values and protein groups. */
pk_status pk_rescore(const pk_search_settings *settings, pk_match_set *set, pk_rescoring *outcome,
                     pk_error *error);

#endif
