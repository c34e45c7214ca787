/* One molecule of a spectrum, with all its charge states. */
#ifndef PK_DECONVOLVE_MOLECULE_H
#define PK_DECONVOLVE_MOLECULE_H

#include "deisotope/series/series_list.h"

typedef struct pk_charge_state {
    int charge;
    double mz;        /* of its top: the tallest isotope, or the unresolved envelope */
    double intensity; /* as an ion's */
    double height;    /* at the top */
} pk_charge_state;

/* The isotopes of all charge states, added up. */
typedef struct pk_isotope_sum {
    int count;
    double *mass, *height;
    double width; /* of one isotope peak at half height, in Da */
} pk_isotope_sum;

typedef struct pk_molecule {
    double mass, average_mass; /* neutral. The first is measured if it is resolved, and the second if not */
    double intensity;          /* of all its charge states */
    double snr;                /* of the best one */
    bool resolved;

    /* The share of false molecules to be expected among this one and all surer ones of its spectrum. */
    double q_value;
    double error_probability, decoy_rate; /* which that is made of */
    /* That the monoisotopic mass is an isotope lower, as it is, and an isotope higher. */
    double isotope_probability[3];

    size_t state_count;
    pk_charge_state *states; /* by charge */

    /* Such as "M+2Na", where it is a form of the molecule of mass `base_mass`, which is itself "M". Else ""
     * and NAN. */
    const char *form;
    double base_mass;

    pk_isotope_sum isotopes;        /* if it is resolved */
    const pk_charge_series *series; /* if it has unresolved charge states */
} pk_molecule;

typedef struct pk_molecule_list {
    size_t count;
    pk_molecule *items;
} pk_molecule_list;

static inline const pk_charge_state *pk_strongest_state(const pk_molecule *molecule)
{
    const pk_charge_state *best = molecule->states;
    for (size_t i = 1; i < molecule->state_count; i++)
        best = molecule->states[i].intensity > best->intensity ? &molecule->states[i] : best;
    return best;
}

#endif
