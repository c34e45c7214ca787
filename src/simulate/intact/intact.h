/* Spectra of whole proteins, each in several forms and many charge states, with the truth about them.
 *
 * forms.h draws a protein with its adducts, glycans or lipids, charging.h spreads each over charge, and
 * solvent.h adds what a native ion has not shed. None of it shares code with the deconvolution. */
#ifndef PK_SIMULATE_INTACT_INTACT_H
#define PK_SIMULATE_INTACT_INTACT_H

#include "simulate/intact/charging.h"
#include "simulate/intact/forms.h"
#include "simulate/simulate.h"

typedef struct pk_intact_simulation {
    /* Of this, the instrument, the seed, the polarity and the heights count. A height is that of a protein's
     * main form at its strongest charge. */
    pk_simulation common;
    pk_analyte analyte;
    pk_ionisation ionisation;
    int proteins;
    pk_range mass;  /* drawn evenly on a logarithmic scale */
    double solvent; /* what a typical ion has not shed, as a share of its mass */
    bool pure;      /* without adducts, oxidation and dimers */
} pk_intact_simulation;

/* What is typical of these, with seed 1. The finite ends of `mass` replace the usual ones, and the m/z range
 * suits the result. */
pk_intact_simulation pk_typical_intact_simulation(pk_instrument_kind kind, pk_analyte analyte, bool native,
                                                  pk_range mass);

typedef struct pk_true_molecule {
    pk_protein_form form;
    int protein;               /* the forms of one protein share this number */
    double mass, average_mass; /* without solvent */
    double intensity;          /* the sum of the heights of its isotope peaks, over all charges */
    pk_range charges;          /* that are within the m/z range, and not faint */

    /* At its strongest charge. */
    int charge;
    double height;
    double width, solvent; /* in Da: of the envelope at half height, and its mean shift */
} pk_true_molecule;

/* A zeroed struct is empty. */
typedef struct pk_intact_truth {
    pk_true_molecule *molecules; /* by mass */
    pk_true_peak *peaks;         /* theirs, and then those of the chemical background */
    size_t count, peak_count, capacity, peak_capacity;
} pk_intact_truth;

void pk_intact_truth_free(pk_intact_truth *truth);

/* As pk_simulate. A molecule that has no ion within the m/z range is left out. */
pk_status pk_simulate_intact(const pk_intact_simulation *simulation, size_t index, pk_spectrum *spectrum,
                             pk_intact_truth *truth, pk_error *error);

#endif
