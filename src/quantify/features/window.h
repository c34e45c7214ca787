/* The stretch of a run that is in memory: consecutive scans, reduced to points. */
#ifndef PK_QUANTIFY_FEATURES_WINDOW_H
#define PK_QUANTIFY_FEATURES_WINDOW_H

#include "core/error.h"
#include "core/model/range.h"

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
    float top;      /* its highest intensity */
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

/* Survey scans may cycle through m/z ranges, as SIM, zoom and stitched scans do. An ion can be followed
 * if its range comes round within this many. */
enum { PK_LONGEST_SCAN_CYCLE = 3 };

/* From the first point to the last; empty without points. */
pk_range pk_scan_extent(const pk_lc_scan *scan);
/* The nearest scan in a `direction` of -1 or 1 that covers half of this one; NULL if none does within a
 * cycle. */
const pk_lc_scan *pk_window_neighbour(const pk_scan_window *window, size_t scan, int direction);
/* Whether it is common that a scan's range was not covered by any of the `scans` before it. */
bool pk_window_cycle_exceeds(const pk_scan_window *window, int scans);

#endif
