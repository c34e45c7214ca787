/* How well an instrument repeats itself, measured on the run. */
#ifndef PK_QUANTIFY_FEATURES_PRECISION_H
#define PK_QUANTIFY_FEATURES_PRECISION_H

#include "core/memory.h"
#include "quantify/features/window.h"

/* The m/z tolerance that holds the weak points of one ion from scan to scan; 0 if no ion is seen to persist.
 * False if memory runs out. */
bool pk_estimate_tolerance(const pk_scan_window *window, pk_arena *arena, pk_tolerance *tolerance);

/* The intensity at which points begin to go missing from a scan; 0 for an empty one. */
double pk_detection_limit(const pk_lc_scan *scan);

#endif
