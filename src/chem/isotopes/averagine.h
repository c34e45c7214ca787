/* The isotope pattern of a typical peptide, or other molecule, of a given mass. */
#ifndef PK_CHEM_ISOTOPES_AVERAGINE_H
#define PK_CHEM_ISOTOPES_AVERAGINE_H

#include "chem/isotopes/composition.h"

/* The three reference residues of Barbarini and Magni 2010. */
typedef enum pk_residue { PK_AVERAGINE_SENKO, PK_LEUCINE, PK_AVERAGINE_UPDATED } pk_residue;

/* One per thread. Its nodes are computed when first used, with no further allocation. */
typedef struct pk_averagine pk_averagine;

/* NULL when out of memory. */
pk_averagine *pk_averagine_new(pk_residue residue);
/* The same for other molecules, in steps of the root of the mass in Da. It borrows the composition. */
pk_averagine *pk_averagine_of(const pk_composition *composition);
void pk_averagine_free(pk_averagine *table);

/* Atom counts are not rounded, so the envelope changes smoothly with the mass. */
void pk_averagine_envelope(pk_averagine *table, double mono_mass, pk_envelope *envelope);

#endif
