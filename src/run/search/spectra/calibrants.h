/* The drift of a run's m/z values, from matches that any program has made. */
#ifndef PK_RUN_SEARCH_SPECTRA_CALIBRANTS_H
#define PK_RUN_SEARCH_SPECTRA_CALIBRANTS_H

#include "run/search/engines/engine.h"

/* Reads a bounded sample of the accepted matches' spectra, and fills the drifts of `run->accuracy`. Of the
 * run, the job, the input and the matches are set. Too few matches are an error. */
pk_status pk_fit_run_to_matches(pk_search_run *run, pk_error *error);

#endif
