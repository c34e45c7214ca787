/* From an engine's matches to scores that take in all that is known of them, and on to error rates. */
#ifndef PK_IDENTIFY_TANDEM_RESCORE_H
#define PK_IDENTIFY_TANDEM_RESCORE_H

#include "identify/rescoring/rescorer.h"
#include "identify/tandem/settings.h"

typedef struct pk_rescoring {
    bool linear_model;      /* else there were too few matches for one, or it did not help */
    size_t timed_runs;      /* those whose retention times were of use */
    pk_run_rescoring *runs; /* the caller's, one for each run of the set */
} pk_rescoring;

/* The matches need their proteins, expectation values and PSM features. Ranks them anew, keeps the settings'
 * top ones, and sets q-values and protein groups. `decoy_tag` is as for pk_group_proteins. */
pk_status pk_rescore(const pk_search_settings *settings, const char *decoy_tag, pk_match_set *set,
                     pk_rescoring *outcome, pk_error *error);

/* Saves memory until then. Beyond each spectrum's `top` matches, drops those that are no better than chance
 * or far behind the first. The matches need their PSM features. */
void pk_drop_hopeless_runners_up(int top, pk_match_set *set);

#endif
