/* From the strongest maximum down, each that is still unexplained is tried as the top of a series of every
 * charge (ladder.h). The likeliest takes its maxima, and the others make its error probability. The same
 * search with the members in wrong places gives decoy series. */
#ifndef PK_DEISOTOPE_SERIES_ELECTROSPRAY_H
#define PK_DEISOTOPE_SERIES_ELECTROSPRAY_H

#include "deisotope/series/series_list.h"

/* The list is empty, with room for a series from each seed. It stays so unless the spectrum shows
 * electrospray, which sets its source. */
pk_status pk_find_electrospray_series(const pk_ion_search *search, const pk_seeds *seeds,
                                      pk_series_list *list, pk_error *error);

#endif
