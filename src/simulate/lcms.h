/* LC-MS runs: the ions of a simulated sample elute one after another, and are recorded scan by scan. */
#ifndef PK_SIMULATE_LCMS_H
#define PK_SIMULATE_LCMS_H

#include "simulate/peak_shape.h"
#include "simulate/simulate.h"

/* An ion that is put in on purpose. */
typedef struct pk_spike {
    pk_formula formula;
    const char *peptide;
    int charge;
    double rt, height; /* the sum of its isotope peaks, at the apex */
} pk_spike;

typedef struct pk_gradient {
    double duration, cycle, peak_width; /* seconds; the width is at half height */

    /* Run 0 shows the sample as it is. Any other has the same ions, with a warp of time that reaches about
     * `drift` seconds, an injected amount of its own, and abundances that vary a little. */
    int run;
    double drift;

    const pk_spike *spikes;
    size_t spike_count;
    /* The spikes are the whole sample: they vary as its ions do, and their times are shares of the gradient.
     */
    bool spikes_are_sample;
} pk_gradient;

typedef struct pk_true_feature {
    double rt, width;
    double scale;     /* of the ion's peaks in this run */
    double intensity; /* summed over isotopes and integrated over time */
} pk_true_feature;

/* Callers only read the fields. */
typedef struct pk_simulated_run {
    pk_truth truth;            /* the spikes come last */
    pk_true_feature *features; /* one for each ion */
    size_t scan_count;

    pk_gradient gradient;
    pk_polarity polarity;
    pk_random noise;
    pk_detector *detector;
    pk_simulated_shape elution;
    pk_true_peak *peaks;
    struct pk_arrival *arrivals; /* of the ions, by time */
    size_t *eluting;             /* the numbers of those in the current scan, ascending */
    size_t arrived, eluting_count;
} pk_simulated_run;

/* The run holds the digests of all the simulation's proteins, each with up to its number of ions. Free it
 * even after a failure. */
pk_status pk_simulated_run_init(pk_simulated_run *run, const pk_simulation *simulation,
                                const pk_gradient *gradient, pk_error *error);
/* Scans are to be made in order, since they share a stream of noise. */
pk_status pk_simulated_run_scan(pk_simulated_run *run, size_t index, pk_spectrum *spectrum, pk_error *error);
void pk_simulated_run_free(pk_simulated_run *run);

#endif
