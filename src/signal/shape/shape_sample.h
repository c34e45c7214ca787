/* The prominent peaks of a spectrum, from which its peak shape is estimated. */
#ifndef PK_SIGNAL_SHAPE_SHAPE_SAMPLE_H
#define PK_SIGNAL_SHAPE_SHAPE_SAMPLE_H

#include "signal/shape/peak_fit.h"

/* The spectrum is cut into strata, so that the trend rests on all of it, and those into chunks, each of which
 * offers its highest point. */
enum { PK_STRATA = 8, PK_MOST_CHUNKS = 16 * PK_STRATA };
enum { PK_PEAKS_PER_STRATUM = 5, PK_MOST_FITS = PK_STRATA * PK_PEAKS_PER_STRATUM };

/* A peak must do clearly better than the highest noise to show its shape. */
#define PK_LEAST_PROMINENCE 8.0
/* Sampling cannot show a narrower peak. */
#define PK_LEAST_STEPS_PER_FWHM 1.5

typedef struct pk_shape_candidate {
    pk_prominent_peak peak;
    double height, prominence; /* the second is the first over the noise */
    bool among_gaps, clipped;  /* zeros were dropped there; the noise is cut off at zero */
} pk_shape_candidate;

typedef struct pk_shape_candidates {
    pk_shape_candidate found[PK_MOST_CHUNKS];
    size_t count;
} pk_shape_candidates;

typedef struct pk_shape_sample {
    pk_shape_candidate found[PK_MOST_FITS];
    pk_peak_fit fits[PK_MOST_FITS];
    size_t count;
} pk_shape_sample;

/* `ion` is as in pk_prominent_peak. */
void pk_find_candidates(pk_points points, double ion, pk_shape_candidates *all);

/* Fits Gaussians to so many more of each stratum's most prominent peaks, PK_PEAKS_PER_STRATUM in all at most,
 * and adds the good fits to the sample. */
void pk_fit_candidates(pk_points points, pk_shape_candidates *all, size_t tries, pk_shape_sample *chosen);

/* The next three take a sample that is not empty, and leave it so. */

/* Drops the fits of single ions. Returns the width of the highest peaks, in sampling steps. */
double pk_drop_spikes(pk_shape_sample *chosen);

/* If the peaks have tails, fits them again with one. */
bool pk_take_tails(pk_points points, pk_shape_sample *chosen);

/* Where an ion trap's peaks seem wide or tailed, they may be whole patterns. If patterns fit most of the best
 * peaks well, their fits replace the others. */
bool pk_take_for_patterns(pk_points points, bool tailed, pk_shape_sample *chosen);

#endif
