/* The charge of an ion whose isotopes are not resolved, from the same molecule's other charge states. */
#ifndef PK_DEISOTOPE_CHARGE_SERIES_H
#define PK_DEISOTOPE_CHARGE_SERIES_H

#include "deisotope/ion_list.h"
#include "deisotope/weighted_spectrum.h"

/* Looks at the ions that are unresolved or have charge 0. Those in a series get its charges. Of the rest, a
 * hump gets the lowest charge, and a lone peak stays as it is. One whose charge was fitted to its width alone
 * keeps that with `trust_width` or if it is low, and becomes a lone peak otherwise. The list must be sorted,
 * and may not be after. */
pk_status pk_assign_series_charges(const pk_weighted_spectrum *spectrum, bool trust_width, pk_ion_list *ions,
                                   pk_error *error);

#endif
