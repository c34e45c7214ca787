/* The parts of the subtractive method. Step numbers are the paper's. */
#ifndef PK_DEISOTOPE_SUBTRACTIVE_STEPS_H
#define PK_DEISOTOPE_SUBTRACTIVE_STEPS_H

#include "deisotope/drawn_pattern.h"
#include "deisotope/subtractive/subtractive.h"

typedef struct pk_grid_peak {
    size_t cell;
    float threshold;
    bool removed;
} pk_grid_peak;

/* The local maxima above the threshold curve, ascending. They are in the spectrum's arena. */
pk_status pk_list_peaks(const pk_weighted_spectrum *spectrum, pk_grid_peak **peaks, size_t *count,
                        pk_error *error);

typedef struct pk_matcher {
    const pk_weighted_spectrum *spectrum; /* its residual is the spectrum less the patterns found so far */
    pk_averagine *const *residues;        /* NULL unless the ions are plain peptides */
    pk_curve curve;
    double stretch; /* the peak width over the trend's */

    const pk_replicates *replicates; /* NULL if there are too few to correlate */
    double *reference_heights, *other_heights;
} pk_matcher;

typedef struct pk_placing {
    double score;          /* infinite if nothing fits */
    int charge, reference; /* that is the pattern's peak which lies on the maximum */
    int variant;
    bool resolved;
    double mono_mz, average_offset;
    float scale;
    float support; /* the root sum of squares of the heights on which the scale rests, at scale 1 */
    pk_drawn_pattern pattern;
} pk_placing;

/* Step 12 takes a match whose score is below this. */
#define PK_WORST_SCORE 0.35

/* Steps 3 to 11: the best pattern for the peak at this cell. */
void pk_match_peak(pk_matcher *matcher, size_t cell, pk_placing *best);

/* The correlation across the replicates of the signal at two positions; 0 without replicates. */
double pk_matcher_correlation(const pk_matcher *matcher, double position, double other);

#endif
