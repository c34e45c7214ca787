/* The peaks that no ion accounts for. */
#ifndef PK_DEISOTOPE_PEAKS_LONE_PEAKS_H
#define PK_DEISOTOPE_PEAKS_LONE_PEAKS_H

#include "deisotope/ion_list.h"
#include "deisotope/peaks/peak_list.h"
#include "deisotope/search.h"

/* Which peaks to list, and which ions to believe. */
typedef struct pk_lone_peak_filter {
    double least_snr, least_width;
    double max_q_value;
} pk_lone_peak_filter;

/* Adds each as an ion of charge 0, whose q-value is the probability that it is noise. */
pk_status pk_add_unexplained_peaks(const pk_ion_search *search, const pk_peak_list *list,
                                   pk_lone_peak_filter filter, pk_ion_list *ions, pk_error *error);

#endif
