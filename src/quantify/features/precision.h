/* An instrument's m/z precision from scan to scan, and its detection limit, measured on the run. */
#ifndef PK_QUANTIFY_FEATURES_PRECISION_H
#define PK_QUANTIFY_FEATURES_PRECISION_H

#include "core/memory.h"
#include "quantify/features/window.h"

#define PK_USUAL_STRONG_SHARE 0.5

/* Why a tolerance is not the one that the scatter from scan to scan suggests. */
typedef enum pk_overruling { PK_NOT_OVERRULED, PK_OVERRULED_BY_ISOTOPES, PK_OVERRULED_BY_GRID } pk_overruling;

typedef struct pk_precision {
    pk_tolerance
        tolerance;     /* holds the weak points of one ion from scan to scan; 0 if none is seen to persist */
    double sparse_ppm; /* within which a point seldom has a neighbour in the next scan by chance */
    double strong_share; /* of the tolerance that strong points need; 0 if it is not known */
    pk_overruling overruling;
    pk_tolerance overruled; /* what the scatter suggested */
} pk_precision;

/* False if memory runs out. */
bool pk_estimate_precision(const pk_scan_window *window, pk_arena *arena, pk_precision *precision);

/* The intensity at which points begin to go missing from a scan; 0 for an empty one. Scans are centroids by
 * now, and have no signal between the peaks for pk_remove_background to measure. */
double pk_detection_limit(const pk_lc_scan *scan);

#endif
