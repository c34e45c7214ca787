/* Series that are no molecules of their own. */
#ifndef PK_DEISOTOPE_SERIES_TIDY_H
#define PK_DEISOTOPE_SERIES_TIDY_H

#include "deisotope/series/series_list.h"

/* Joins the pieces of a series that broke off, or whose maxima were split by noise. Takes out what is left of
 * a stronger series at every second or third charge, and its echoes in a Fourier transform. */
pk_status pk_tidy_series(const pk_ion_search *search, pk_series_list *list, pk_error *error);

#endif
