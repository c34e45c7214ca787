/* A data-dependent run of a mixture: after each survey scan, its strongest ions are fragmented. */
#ifndef PK_SIMULATE_EXPERIMENT_ACQUISITION_H
#define PK_SIMULATE_EXPERIMENT_ACQUISITION_H

#include "simulate/experiment/mixture.h"
#include "simulate/lcms.h"

typedef struct pk_acquisition_method {
    pk_gradient gradient; /* without spikes */
    int condition, top_n;
    bool ion_trap;        /* of the fragments */
    double offset, drift; /* of all m/z, in ppm: in the middle of the run, and the rise over it */
} pk_acquisition_method;

typedef struct pk_sampled_ion {
    double excluded_until;
    double height; /* of its tallest isotope in the last survey scan */
    int spectra;
} pk_sampled_ion;

/* Callers only read the fields. Its ions are the mixture's, in that order. */
typedef struct pk_acquisition {
    pk_simulated_run run;
    pk_sampled_ion *sampled;
    size_t surveys, spectra; /* so far */

    const pk_simulation *simulation;
    const pk_mixture *mixture;
    pk_acquisition_method method;
    pk_spike *sample;
    pk_random random;
    double survey_time;
    int tandem_scans; /* since the last survey scan */
} pk_acquisition;

/* Free it even after a failure. */
pk_status pk_acquisition_init(pk_acquisition *self, const pk_simulation *simulation,
                              const pk_mixture *mixture, const pk_acquisition_method *method,
                              pk_error *error);
/* PK_END after the last spectrum. */
pk_status pk_acquire(pk_acquisition *self, pk_spectrum *spectrum, pk_error *error);
void pk_acquisition_free(pk_acquisition *self);

#endif
