/* Names the molecules of a spectrum that are forms of another: its adducts, modifications and multimers, and
 * the members of a regular series. They are told by their mass and their charges alone. */
#ifndef PK_DECONVOLVE_FORMS_H
#define PK_DECONVOLVE_FORMS_H

#include "deconvolve/molecule.h"

/* Sets `form` and `base_mass`. A form whose monoisotopic mass was in doubt may move by an isotope. */
pk_status pk_name_forms(const pk_ion_search *search, pk_ion_source source, pk_molecule_list *list,
                        pk_error *error);

#endif
