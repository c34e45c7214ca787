/* How densely chance peaks and ions lie along m/z and height. */
#ifndef PK_DEISOTOPE_PEAKS_DENSITY_H
#define PK_DEISOTOPE_PEAKS_DENSITY_H

#include "deisotope/peaks/peak_list.h"

/* Sets each peak's density of interference, which is 0 until then. */
void pk_estimate_interference(pk_peak_list *list);

/* Sets both densities of each peak, from how far the peaks around it count as either. */
pk_status pk_estimate_densities(pk_peak_list *list, pk_arena *scratch, pk_error *error);

/* The same from a single window of m/z, for a start. */
pk_status pk_estimate_rough_densities(pk_peak_list *list, pk_arena *scratch, pk_error *error);

#endif
