/* The extracted ion chromatograms of one target's isotopes, and the elution peak that they hold. */
#ifndef PK_QUANTIFY_REMEASURE_CHROMATOGRAMS_H
#define PK_QUANTIFY_REMEASURE_CHROMATOGRAMS_H

#include "core/memory.h"
#include "quantify/remeasure/target.h"

/* Entry 0 is the place before the first isotope. Signal there belongs to another ion, or is a light isotope
 * of a large one. */
enum { PK_TRACED_ISOTOPES = 6 };

/* Chromatograms reach this many peak widths beyond the apex. */
#define PK_PEAK_REACH 2.5

typedef struct pk_isotope_sample {
    double rt;
    float limit;                      /* of detection, in this scan */
    float height[PK_TRACED_ISOTOPES]; /* 0 where there is no centroid */
    float error[PK_TRACED_ISOTOPES];  /* in m/z */
    float hidden[PK_TRACED_ISOTOPES]; /* the most that an isotope without a centroid can have */
} pk_isotope_sample;

typedef struct pk_chromatograms {
    double mz[PK_TRACED_ISOTOPES];
    float expected[PK_TRACED_ISOTOPES]; /* the tallest is 1 */
    float pattern_sum;                  /* of all isotopes, traced or not */
    int isotopes, tallest;
    pk_isotope_sample *samples; /* malloc'ed; by time */
    size_t count, capacity;
} pk_chromatograms;

/* False if memory runs out. */
bool pk_measure_chromatograms(const pk_chromatograms *traces, const pk_target *target,
                              pk_target_tolerance within, pk_arena *scratch, pk_measurement *found);

#endif
