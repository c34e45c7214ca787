/* The monoisotopic mass of a molecule, from the isotopes of all its charge states together. They share one
 * composition, so their sum is fitted with one, at each isotope that the molecule might start at. */
#ifndef PK_DECONVOLVE_ISOTOPE_SUM_H
#define PK_DECONVOLVE_ISOTOPE_SUM_H

#include "deconvolve/molecule.h"
#include "deconvolve/peak_shares.h"

enum { PK_MOST_IONS_IN_STATE = 3 };

/* One charge state: the ions that were fitted to it, or none if it was only probed. */
typedef struct pk_state_evidence {
    double intensity, snr; /* 0 if the molecule lacks it */
    int ion_count;
    const pk_ion *ions[PK_MOST_IONS_IN_STATE];
} pk_state_evidence;

static inline void pk_add_ion_to_state(pk_state_evidence *state, const pk_ion *ion)
{
    state->intensity += ion->intensity;
    state->snr = pk_max(state->snr, ion->snr);
    if (state->ion_count < PK_MOST_IONS_IN_STATE)
        state->ions[state->ion_count++] = ion;
}

/* Sets the molecule's masses, isotope probabilities and isotopes. `states` is indexed by charge. */
pk_status pk_decide_mass(const pk_peak_shares *shares, const pk_ion *seed, const pk_state_evidence *states,
                         pk_molecule *molecule, pk_error *error);

#endif
