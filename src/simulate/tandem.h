/* Centroided tandem spectra of tryptic peptides, with the truth about them. */
#ifndef PK_SIMULATE_TANDEM_H
#define PK_SIMULATE_TANDEM_H

#include "chem/peptides/peptidoform.h"
#include "core/model/spectrum.h"
#include "core/random.h"

typedef struct pk_tandem_simulation {
    uint64_t seed;
    const char *const *proteins; /* as pk_digest takes them */
    size_t protein_count;
    bool ion_trap; /* the fragments are measured to 0.12 Da, not to 5 ppm */
    double noise;  /* multiplies the number of noise peaks */
    size_t spectra;
    double offset,
        drift; /* of all m/z, in ppm: in the middle of the run, and the rise from its start to its end */
    bool has_surveys; /* a survey scan precedes each spectrum, and shows a second peptide in its window */
    double phosphorylated; /* the share of the peptides with S, T or Y that carry one phosphate or two */
} pk_tandem_simulation;

typedef struct pk_tandem_truth {
    pk_buffer peptide; /* in ProForma; the caller frees both buffers */
    int charge;
    double mass;
    bool foreign; /* its sequence is random, so every match of the spectrum is false */
    /* With survey scans: the doubly charged peptide that was isolated with it; empty if there is none. */
    pk_buffer co_isolated;
    double co_isolated_mass;
} pk_tandem_truth;

/* Makes spectrum number `index`, which depends on nothing but the settings and that number. Zeroed structs
 * are fine for the results, and can be used again. `survey` is filled only if the simulation has them. */
pk_status pk_simulate_tandem(const pk_tandem_simulation *simulation, size_t index, pk_spectrum *survey,
                             pk_spectrum *spectrum, pk_tandem_truth *truth, pk_error *error);

typedef struct pk_isolated_ion {
    const pk_peptidoform *form;
    int charge;
    double abundance; /* the typical height of its fragments, in detection limits */
} pk_isolated_ion;

/* Sets the points of a spectrum whose precursor is set, to the fragments of at least one ion, and noise. Of
 * the simulation it takes `ion_trap` and `noise`. */
pk_status pk_simulate_fragments(const pk_tandem_simulation *simulation, const pk_mod_rules *rules,
                                const pk_isolated_ion *ions, size_t count, pk_random *random,
                                pk_spectrum *spectrum, pk_error *error);

#endif
