/* What a list of peaks needs where its ions are no peptides. Such a sample often has most of its ions in a
 * few compounds, at an m/z so low that the instrument resolves more than the isotope model states. */
#ifndef PK_DEISOTOPE_PEAKS_REGROUP_H
#define PK_DEISOTOPE_PEAKS_REGROUP_H

#include "deisotope/peaks/peak_list.h"

/* Joins the fine structure of each isotope into one peak, and widens the peaks that a crowd of ions has
 * displaced. The list may get shorter. */
void pk_regroup_peaks(pk_peak_list *list);

#endif
