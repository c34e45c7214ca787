/* The model's parameters, from the chains of peaks that are likely ions under the usual ones. */
#ifndef PK_DEISOTOPE_PEAKS_ESTIMATES_H
#define PK_DEISOTOPE_PEAKS_ESTIMATES_H

#include "deisotope/peaks/chains.h"

/* Sets all but the search and the list, and what follows from it for each peak. */
pk_status pk_estimate_peak_model(pk_peak_model *model, const pk_chains *chains, pk_error *error);

#endif
