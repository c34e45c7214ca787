/* The members of charge series, and the other unresolved envelopes, as ions of the deisotoper's list. */
#ifndef PK_DEISOTOPE_SERIES_SERIES_IONS_H
#define PK_DEISOTOPE_SERIES_SERIES_IONS_H

#include "deisotope/ion_list.h"
#include "deisotope/series/series_list.h"

/* The ions' q-values are still error probabilities. A pattern that was fitted to a member of a surer series
 * is taken out, and so is one whose charge was fitted to its width alone, unless that is low or the charges
 * were given. An envelope without a charge gets that of its series. */
pk_status pk_reconcile_ions(const pk_ion_search *search, const pk_series_list *list, pk_ion_list *ions,
                            pk_error *error);

/* Adds the members that are not listed as resolved ions yet. With `with_lone_envelopes`, also those whose
 * charge is assumed, and the wide ones in no series, with charge 0. */
pk_status pk_add_series_ions(const pk_ion_search *search, const pk_series_list *list,
                             bool with_lone_envelopes, pk_ion_list *ions, pk_error *error);

/* By the isotope model. */
double pk_monoisotopic_mass_of(pk_isotope_model *isotopes, double average_mass);

#endif
