/* The stretch of a run that is in memory: consecutive scans, reduced to points. */
#ifndef PK_QUANTIFY_FEATURES_WINDOW_H
#define PK_QUANTIFY_FEATURES_WINDOW_H

#include "core/error.h"

/* A centroid; or, in a scan whose isotopes run into each other, a whole pattern at its monoisotopic m/z. */
typedef struct pk_scan_point {
    double mz;
    float intensity; /* above 0 */
    int charge;      /* 0 for a centroid */
} pk_scan_point;

typedef struct pk_lc_scan {
    double rt;
    pk_scan_point *points; /* malloc'ed, by m/z */
    size_t count;
    size_t arrival; /* settles the order of scans at one time */
} pk_lc_scan;

/* A zeroed struct is empty. */
typedef struct pk_scan_window {
    pk_lc_scan *scans; /* by time, once they are sorted */
    size_t count, capacity, arrivals;
} pk_scan_window;

/* Adds the scan at the end. The window owns the points from then on, even after a failure. */
pk_status pk_window_add(pk_scan_window *window, pk_lc_scan scan, pk_error *error);
void pk_window_sort(pk_scan_window *window);
/* Forgets the earliest scans. */
void pk_window_drop(pk_scan_window *window, size_t count);
void pk_window_free(pk_scan_window *window);

#endif
