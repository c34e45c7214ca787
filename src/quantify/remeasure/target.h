/* An ion that is looked for in the raw signal of a run, and what is found there. */
#ifndef PK_QUANTIFY_REMEASURE_TARGET_H
#define PK_QUANTIFY_REMEASURE_TARGET_H

#include "core/model/range.h"

/* In the run's own coordinates, not aligned ones. */
typedef struct pk_target {
    double mz, rt; /* monoisotopic, and of the apex */
    float fwhm;    /* seconds; above 0 */
    float faims;   /* compensation voltage; 0 or NAN for any */
    int charge;    /* below 0 for a negative ion; one of 0 is not looked for */
} pk_target;

/* How far from its target an ion may be. Both are above 0. */
typedef struct pk_target_tolerance {
    pk_tolerance mz; /* of a single centroid */
    double rt;       /* of the apex, in seconds */
} pk_target_tolerance;

/* The likeliest elution peak near a target. It may be chance: only decoy targets tell how often. */
typedef struct pk_measurement {
    double intensity; /* as a feature's; NAN if there is no signal, and then the rest is 0 */
    double mz, rt;
    float fwhm;
    float pattern, shape;  /* cosines with the expected isotope pattern and elution profile */
    float signal_to_limit; /* the tallest isotope at the apex, over the detection limit */
    float presence;        /* the share of the scans near the apex that have its two tallest isotopes */
    float score;           /* sums up all of these and both errors; higher is better */
    int points, isotopes;  /* centroids near the apex, and isotopes that are in two of those scans */
} pk_measurement;

#endif
