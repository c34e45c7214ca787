/* The features of an LC-MS run, from its survey scans one after another.
 *
 * Scans are centroided (reduce.h), or deisotoped if their isotopes overlap (coarse.h), and gather in a moving
 * window (sweep.h) whose points are indexed by m/z (peak_map.h). From the strongest point down, each seed is
 * followed through the scans to a mass trace (trace.h), joined by its isotopes (isotopes.h), fitted with an
 * elution profile (elution.h) and subtracted (extract.h). */
#ifndef PK_QUANTIFY_FEATURES_FINDER_H
#define PK_QUANTIFY_FEATURES_FINDER_H

#include "quantify/features/coarse.h"
#include "quantify/features/frames.h"

/* The scans of one channel and acquisition function. Where the time starts again, as in a run that is stored
 * function by function and does not name them, another series begins. */
typedef struct pk_scan_series {
    pk_channel channel;
    int function;
    size_t scans, features;
    double latest; /* the time of the last scan */
    pk_open_frame frame;
    pk_coarse_scans coarse;
    pk_sweep sweep;
} pk_scan_series;

/* Zero it and set the options. */
typedef struct pk_feature_finder {
    pk_feature_options options;
    pk_scan_series *series;
    size_t series_count, series_capacity;
    size_t restarts; /* series that began because the time went back */
    bool joins_mobility_scans;
} pk_feature_finder;

/* The spectrum has been through pk_reduce_scan. */
pk_status pk_finder_add(pk_feature_finder *finder, const pk_spectrum *spectrum, pk_error *error);
/* Fills an empty map, in the order of time, with ids from 1. */
pk_status pk_finder_finish(pk_feature_finder *finder, pk_feature_map *map, pk_error *error);
void pk_finder_free(pk_feature_finder *finder);

#endif
