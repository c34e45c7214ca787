/* Spectra of peptides, proteins and other molecules, with the truth about them. Each has its own composition,
 * so that none is exactly averagine.
 *
 * sample.h draws the ions, and instrument.h records them with an analyser's peak shape, sampling and noise.
 * lcms.h adds elution, tandem.h makes fragment spectra, and intact/ those of whole proteins. */
#ifndef PK_SIMULATE_SIMULATE_H
#define PK_SIMULATE_SIMULATE_H

#include "chem/chemistry.h"
#include "simulate/instrument.h"

typedef struct pk_simulation {
    pk_instrument instrument;
    uint64_t seed;
    int ions; /* per spectrum; a digest may have fewer */
    pk_polarity polarity;
    pk_chemistry chemistry; /* with proteins or deamidation, its molecules are peptides */
    pk_range charge;
    pk_range height;   /* of an ion's apex; drawn evenly on a logarithmic scale */
    double deamidated; /* share of the ions that are the deamidated form of another one, which they overlap */

    /* Spectrum i shows a tryptic digest of protein i modulo the count; with none, of random peptides. The
     * sequences are as pk_digest takes them. */
    const char *const *proteins;
    size_t protein_count;

    /* If above 0, the spectra are this many replicates of one sample. They are a little misaligned, and the
     * abundances vary. The bad ones, which are never the first, show a few weak ions of something else. */
    int replicates, bad_replicates;

    /* With either of the first two above 0, the spectra are those of a cohort or an image; see cohort.h. */
    int classes, image_width, image_height;
    double mass_error; /* the standard deviation of a spectrum's scale error, in ppm */
} pk_simulation;

/* What is typical of the instrument, with seed 1. */
pk_simulation pk_typical_simulation(pk_instrument_kind kind);

/* Also sets what is typical of these molecules. */
void pk_set_simulated_chemistry(pk_simulation *simulation, const pk_chemistry *chemistry);

/* An end that is left open keeps its usual value, unless the other end has passed it. */
pk_range pk_range_overridden(pk_range usual, pk_range given);

typedef struct pk_true_ion {
    double mz, mass; /* monoisotopic */
    double average_mz;
    int charge;
    double height;    /* of the apex of its isotope peaks together */
    double intensity; /* the sum of their heights */
    pk_formula formula;
    size_t first_peak, peak_count; /* its part of the truth's peaks */
    size_t sequence;               /* where the truth's `sequences` has its ProForma; empty if it is random */
} pk_true_ion;

/* A zeroed struct is empty. For replicates, it is the sample without their differences. */
typedef struct pk_truth {
    pk_true_ion *ions;   /* by m/z */
    pk_true_peak *peaks; /* ion by ion; not in order of m/z */
    size_t ion_count, peak_count, ion_capacity, peak_capacity;
    pk_buffer sequences;
    bool bad_replicate;
} pk_truth;

void pk_truth_free(pk_truth *truth);

/* Makes spectrum number `index`, which depends on nothing but the settings and that number. Zeroed structs
 * are fine for `spectrum` and `truth`, and can be used again. */
pk_status pk_simulate(const pk_simulation *simulation, size_t index, pk_spectrum *spectrum, pk_truth *truth,
                      pk_error *error);

/* A stream of its own for each spectrum and purpose, so that the same ions appear whatever the noise. */
static inline pk_random pk_simulation_stream(uint64_t seed, size_t index, bool for_noise)
{
    pk_random mixer = {seed};
    mixer.state = pk_random_bits(&mixer) ^ (2 * (uint64_t)index + for_noise);
    return (pk_random){pk_random_bits(&mixer)};
}

/* Empties the spectrum, and gives it its number, id and polarity. */
void pk_start_simulated_spectrum(const pk_simulation *simulation, size_t index, pk_spectrum *spectrum);

#endif
