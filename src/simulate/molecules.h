/* Random molecules of each class, with exact formulas. They are built from residues and atoms, and know
 * nothing of the isotope model's means and scatters. */
#ifndef PK_SIMULATE_MOLECULES_H
#define PK_SIMULATE_MOLECULES_H

#include "chem/chemistry.h"
#include "chem/isotopes/pattern.h"
#include "core/random.h"

/* Of about this mass. An element that is enriched by chance is listed as its commoner isotope. */
pk_formula pk_random_molecule(const pk_chemistry *chemistry, pk_random *random, double mass);

/* The isotope peaks of its ion, with their m/z in the place of the masses. */
pk_status pk_pattern_of_ion(const pk_chemistry *chemistry, const pk_formula *molecule, int charge,
                            pk_polarity polarity, double cutoff, pk_pattern *pattern, pk_error *error);

#endif
