/* What bounds an m/z tolerance without relying on ions to persist: how well the isotopes within single scans
 * keep their spacing, and the grid to which m/z was rounded. */
#ifndef PK_QUANTIFY_FEATURES_SCAN_PRECISION_H
#define PK_QUANTIFY_FEATURES_SCAN_PRECISION_H

#include "quantify/features/window.h"

/* Both take room for so many values to work in. */
enum { PK_PRECISION_SAMPLES = 2000 };

/* The standard deviation of the distance between two strong isotopes, in ppm; 0 if too few are seen. */
double pk_isotope_scatter(const pk_scan_window *window, double *work);

/* The step between the values that m/z takes; 0 if it is not seen to be rounded. */
pk_tolerance pk_mz_grid_step(const pk_scan_window *window, double *work);

#endif
