/* A line that sweeps through a run (Slawski et al. 2012, conclusion): scans gather behind it in a window, the
 * features of the window are found, and the scans that no later feature can reach are forgotten. */
#ifndef PK_QUANTIFY_FEATURES_SWEEP_H
#define PK_QUANTIFY_FEATURES_SWEEP_H

#include "core/model/spectrum.h"
#include "numeric/q_values.h"
#include "quantify/features/bands.h"
#include "quantify/features/precision.h"

typedef struct pk_feature_options {
    int min_charge, max_charge;
    pk_elution_model model;
    pk_tolerance tolerance; /* 0: estimated */
    double fwhm;            /* of a typical peak, in seconds; 0: estimated */
    double min_quality;
    int threads;
    pk_chemistry_choice chemistry; /* its text outlasts the search */
    double max_q_value;            /* 0: all features are kept */
} pk_feature_options;

/* Zero it and set the first two fields. */
typedef struct pk_sweep {
    pk_feature_options options;
    pk_polarity polarity;
    pk_feature_map
        found; /* with positive charges, in no order; `q_value` is a score until the sweep is finished */
    pk_decoy_hit *decoys;
    size_t decoy_count, decoy_capacity;

    /* As used in the window with the most features. */
    pk_tolerance tolerance;
    pk_precision precision;
    double fwhm;
    bool has_long_cycle; /* in some window, m/z ranges came round too seldom for their ions to be followed */

    pk_scan_window window;
    pk_precision latest; /* of the window at hand */
    size_t search_at, richest;
    size_t recent;  /* where the last window's features begin in `found` */
    double settled; /* features before this time have been found, once `has_moved` */
    bool has_moved, is_disordered;
    pk_extractor extractor;
    pk_bands bands;
    pk_arena arena;
} pk_sweep;

/* Adds centroids, or whole patterns with their `charges`. A run that is seen to be out of order in its first
 * window is kept whole; later, a scan may be late by the margin of a window. */
pk_status pk_sweep_add(pk_sweep *sweep, const pk_spectrum *spectrum, const int *charges, pk_error *error);
static inline bool pk_sweep_takes(const pk_sweep *sweep, double rt)
{
    return !sweep->has_moved || rt >= sweep->settled;
}

pk_status pk_sweep_finish(pk_sweep *sweep, pk_error *error);
void pk_sweep_free(pk_sweep *sweep);

#endif
