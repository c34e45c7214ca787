/* Where peaks are wider than a dalton, a whole isotope pattern is one unresolved envelope. Adducts and the
 * pattern itself make each as wide as it likes, so they are found at several scales and not by templates. */
#ifndef PK_DEISOTOPE_UNRESOLVED_H
#define PK_DEISOTOPE_UNRESOLVED_H

#include "deisotope/ion_list.h"
#include "deisotope/weighted_spectrum.h"

/* Adds each as an unresolved ion of charge 0, at the m/z of its top. Its q-value is the probability that it
 * is noise. */
pk_status pk_find_unresolved(const pk_weighted_spectrum *spectrum, pk_ion_list *ions, pk_error *error);

#endif
