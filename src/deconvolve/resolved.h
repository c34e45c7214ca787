/* Joins the ions of one mass into a molecule.
 *
 * From the strongest ion down, each takes the ions of its mass, which may start an isotope off, and looks for
 * its further charge states among the peaks that are left. All of them add to its odds. The same search at
 * wrong masses gives decoys. An ion that has peaks like its own between its isotopes is a harmonic. */
#ifndef PK_DECONVOLVE_RESOLVED_H
#define PK_DECONVOLVE_RESOLVED_H

#include "deconvolve/molecule.h"
#include "deisotope/find_ions.h"

/* Appends to a list with room for one molecule for each of the finder's ions. Memory comes from the search's
 * arena. */
pk_status pk_join_charge_states(const pk_ion_finder *finder, pk_molecule_list *list, pk_error *error);

#endif
