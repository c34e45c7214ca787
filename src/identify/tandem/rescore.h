/* From an engine's matches to scores that take in all that is known of them, and on to error rates. */
#ifndef PK_IDENTIFY_TANDEM_RESCORE_H
#define PK_IDENTIFY_TANDEM_RESCORE_H

#include "identify/tandem/score.h"
#include "identify/tandem/settings.h"

typedef struct pk_rescoring {
    bool linear_model;                /* else the run was too small for one, or it did not help */
    double mass_offset, mass_scatter; /* of the confident precursors, in the tolerance's unit; NAN if few */
} pk_rescoring;

/* The matches need their proteins, expectation values and engine scores. `details` has one for each, or is
 * NULL. Ranks them anew, keeps the settings' top ones, and sets q-values and protein groups. */
pk_status pk_rescore(const pk_search_settings *settings, const pk_score_details *details, pk_match_set *set,
                     pk_rescoring *outcome, pk_error *error);

#endif
