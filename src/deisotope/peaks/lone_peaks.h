/* The peaks that no ion accounts for. */
#ifndef PK_DEISOTOPE_PEAKS_LONE_PEAKS_H
#define PK_DEISOTOPE_PEAKS_LONE_PEAKS_H

#include "deisotope/ion_list.h"
#include "deisotope/peaks/peak_list.h"
#include "deisotope/search.h"

/* For each peak, whether the ions up to this q-value account for it. From the search's scratch; NULL when
 * that is out of memory. */
const bool *pk_find_explained_peaks(const pk_ion_search *search, const pk_peak_list *list,
                                    const pk_ion_list *ions, double max_q_value);

/* Adds each of the others as an ion of charge 0. */
pk_status pk_add_unexplained_peaks(const pk_ion_search *search, const pk_peak_list *list, double least_snr,
                                   double max_q_value, pk_ion_list *ions, pk_error *error);

#endif
