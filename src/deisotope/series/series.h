/* Molecules from the charge states of unresolved envelopes.
 *
 * unresolved.h lists a spectrum's maxima. electrospray.h looks for series of many charges among them; where
 * there are none, maldi.h takes each for a singly charged ion. At last profile_fit.h fits all series to the
 * profile together. docs/deconvolution.md states the model. */
#ifndef PK_DEISOTOPE_SERIES_SERIES_H
#define PK_DEISOTOPE_SERIES_SERIES_H

#include "deisotope/series/series_list.h"

/* `list->peaks` is the input. Memory comes from the search's arena. */
pk_status pk_find_charge_series(const pk_ion_search *search, pk_series_list *list, pk_error *error);

#endif
