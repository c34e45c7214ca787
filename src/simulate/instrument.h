/* Models of mass spectrometers: from a list of peaks to the spectrum that an instrument would write. */
#ifndef PK_SIMULATE_INSTRUMENT_H
#define PK_SIMULATE_INSTRUMENT_H

#include "core/model/range.h"
#include "core/model/spectrum.h"
#include "core/random.h"

typedef enum pk_instrument_kind {
    PK_MALDI,
    PK_ION_TRAP,
    PK_ORBITRAP,
    PK_FTICR,
    PK_SELDI,
    PK_TOF,
    PK_QUADRUPOLE
} pk_instrument_kind;
#define PK_INSTRUMENT_CHOICES "maldi|trap|orbitrap|fticr|seldi|tof|quadrupole"

typedef struct pk_instrument {
    pk_range mz;
    /* Resolving power (m/z over full width at half maximum) and sampling hold at the reference m/z. Width and
     * step grow from there with these powers of m/z. */
    double reference_mz, resolution, points_per_width;
    double width_power, step_power;
    double tail; /* time constant of the peak's exponential tail, in Gaussian sigmas; 0 for none */

    double baseline; /* at the low end; it decays from there */
    double ripple;   /* share of the baseline that rises and falls with each dalton: chemical noise */

    double electronic_noise; /* standard deviation */
    double ion_signal;       /* what one ion adds to the signal, which sets the counting noise */
    double noise;            /* multiplies both kinds of noise; 0 for none */

    double threshold; /* only what stands so many standard deviations high is stored; 0 to keep all */

    /* What real spectra have beside their noise. Without noise there is none of it. */
    double mz_scatter; /* of a peak at the detection limit, in widths; it falls as the root of the height */
    double background; /* peaks per m/z that are no ion's: half are noise, and half chemical */
    double wings;      /* of every peak, as a share of a Lorentzian's; side lobes in a Fourier transform */

    bool fourier;    /* ions are counted per peak, and the signal is a magnitude */
    bool centroided; /* one point per peak */
} pk_instrument;

pk_instrument pk_typical_instrument(pk_instrument_kind kind);
/* Adds what real spectra of its kind have beside their noise. */
void pk_add_artefacts(pk_instrument *instrument);

/* The full width at half maximum. */
double pk_instrument_width(const pk_instrument *instrument, double mz);

typedef struct pk_true_peak {
    double mz, height; /* of its apex, before noise */
} pk_true_peak;

/* An instrument with its axis and peak shape worked out. One per thread. */
typedef struct pk_detector pk_detector;

pk_status pk_detector_new(const pk_instrument *instrument, pk_detector **detector, pk_error *error);
void pk_detector_free(pk_detector *detector);

/* The noise-free signal of some peaks at one m/z. */
double pk_detector_signal(const pk_detector *detector, const pk_true_peak *peaks, size_t count, double mz);

/* Sets the points and the representation of `spectrum`. The peaks may come in any order. */
pk_status pk_detector_record(pk_detector *detector, const pk_true_peak *peaks, size_t count,
                             pk_random *random, pk_spectrum *spectrum, pk_error *error);

#endif
