/* The most probable set of patterns, by a local search. From the highest peak down, each that is not yet
 * explained gets the candidate that raises the model's odds most, fitted together with the patterns that it
 * overlaps. */
#ifndef PK_DEISOTOPE_PEAKS_SELECTION_H
#define PK_DEISOTOPE_PEAKS_SELECTION_H

#include "deisotope/peaks/candidates.h"

pk_status pk_select_peak_patterns(pk_peak_model *model, pk_peak_candidates *candidates, pk_error *error);

#endif
