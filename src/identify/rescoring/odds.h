/* The first step of rescoring. To the engine's -ln(expect) it adds the log-odds of a few counts, of the mass
 * error and of the retention time, which a few dozen confident matches suffice to estimate. */
#ifndef PK_IDENTIFY_RESCORING_ODDS_H
#define PK_IDENTIFY_RESCORING_ODDS_H

#include "identify/rescoring/rescorer.h"

/* Sets the job's scores, and the features that are log-odds. Fills one of `runs` for each run, and counts in
 * *timed_runs those whose retention times were of use. */
pk_status pk_score_by_odds(pk_rescorer *job, pk_run_rescoring *runs, size_t *timed_runs, pk_error *error);

#endif
