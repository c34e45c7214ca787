/* The charge of an ion whose isotopes are not resolved, from the same molecule's other charge states. */
#ifndef PK_DEISOTOPE_CHARGE_SERIES_H
#define PK_DEISOTOPE_CHARGE_SERIES_H

#include "deisotope/ion_list.h"
#include "deisotope/search.h"

/* In Da: no envelope of a charge that a series can show is narrower. */
#define PK_NARROWEST_ENVELOPE 0.1

/* Looks at the ions that are unresolved or have charge 0, whose q-values are still error probabilities. Those
 * in a series get its charges. Of the rest, an unresolved envelope gets the lowest charge, and a lone peak
 * stays as it is. One whose charge was fitted to its width alone keeps that if it is low or the charges were
 * given, and gets charge 0 otherwise. */
pk_status pk_assign_series_charges(const pk_ion_search *search, pk_ion_list *ions, pk_error *error);

#endif
