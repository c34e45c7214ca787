/* Matching a peak list to reference masses, and the robust line through the matches' errors. */
#ifndef PK_CALIBRATE_MATCH_H
#define PK_CALIBRATE_MATCH_H

#include "calibrate/correction.h"

/* The limits of Wolski et al. 2005, in Da: below this range only a scale factor is fitted, and no true
 * intercept is larger. */
#define PK_SHORT_RANGE 200.0
#define PK_MOST_INTERCEPT 0.4
/* A match further than this many sigmas from the line has no weight. */
#define PK_OUTLIER_SIGMAS 4.0

typedef struct pk_masses {
    const double *mz; /* ascending */
    size_t count;
} pk_masses;

/* Those within `reach` of a mass. */
pk_masses pk_masses_near(pk_masses masses, double mz, double reach);

typedef struct pk_references {
    pk_masses masses;
    double sigma;           /* how a calibrated peak scatters about its reference */
    const double *sigmas;   /* per reference, in place of that; may be NULL */
    const double *evidence; /* what a match to each is worth; NULL for 1 */
} pk_references;

typedef struct pk_mass_match {
    double mz, error; /* the reference is at mz + error */
    double sigma, evidence;
} pk_mass_match;

typedef struct pk_line_model {
    bool relative;           /* the error in ppm is a line in m/z, not the error in Da */
    double intercept_spread; /* the standard deviation that c0 is expected to have; 0 for any */
    double shift_spread;     /* the same for the correction in the middle of the mass range */
} pk_line_model;

typedef struct pk_line_fit {
    pk_correction correction;
    size_t matched;      /* the matches near the line; 0 if there is no fit */
    double range;        /* of their m/z */
    double evidence;     /* their sum, less the penalties for residuals and the prior */
    double residual_ppm; /* root mean square */
    double squares;      /* the sum of the squared residuals, in sigmas */
    double uncertainty;  /* the correction's standard error over the usual range of peptides, in Da */
} pk_line_fit;

/* Pairs each peak with the nearest reference on either side within the window. `matches` has room for twice
 * the peaks. Returns their number. */
size_t pk_match_masses(pk_masses peaks, const pk_references *references, pk_tolerance window,
                       pk_mass_match *matches);

/* Both leave the matches near the line at the front, in their order. The first finds the line that most
 * evidence agrees with, however many matches are false; the second improves on a start by Tukey's biweight.
 */
pk_line_fit pk_fit_matches(pk_mass_match *matches, size_t count, pk_line_model model);
pk_line_fit pk_refine_fit(pk_mass_match *matches, size_t count, pk_line_model model, pk_correction start);

#endif
