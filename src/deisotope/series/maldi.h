/* Each maximum is a singly charged ion, as in MALDI, unless it is a higher charge state of a heavier one. How
 * high those are beside their singly charged ions is estimated from the spectrum. */
#ifndef PK_DEISOTOPE_SERIES_MALDI_H
#define PK_DEISOTOPE_SERIES_MALDI_H

#include "deisotope/series/series_list.h"

/* The list is empty, with room for a series from each seed. Where the lowest charge of the search is above 1,
 * each maximum gets that. The source is set if the spectrum is like MALDI's, or if the charge is the user's.
 */
pk_status pk_find_maldi_series(const pk_ion_search *search, const pk_seeds *seeds, pk_series_list *list,
                               pk_error *error);

#endif
