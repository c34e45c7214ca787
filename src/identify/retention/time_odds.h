/* What the times of an experiment's matches say of their peptides.
 *
 * The linear retention model gives each peptide an index. Each run has a curve of its own from time to index,
 * and true matches lie near it, while false ones have the index of any peptide. The curve goes that way round
 * so that a run of one minute serves too: its times tell nothing apart, but its peptides are alike. */
#ifndef PK_IDENTIFY_RETENTION_TIME_ODDS_H
#define PK_IDENTIFY_RETENTION_TIME_ODDS_H

#include "core/model/match.h"

/* Learns from the matches that are `trusted`, and gives each match the log-odds of being true, from a model
 * that has not seen its peptide. They are 0 in a run whose times tell nothing; *runs_judged counts the
 * others. The matches must be in the order of their runs. */
pk_status pk_retention_odds(const pk_match_set *set, const bool *trusted, double *odds, size_t *runs_judged,
                            pk_error *error);

#endif
