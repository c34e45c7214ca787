/* Side lobes of a Fourier transform, and pieces of a peak's wings, are centroided like ions. They have their
 * parent's isotopes and elution, and only their place beside it gives them away. */
#ifndef PK_QUANTIFY_FEATURES_WINGS_H
#define PK_QUANTIFY_FEATURES_WINGS_H

#include "quantify/features/isotopes.h"

/* Whether the trace lies under the wings of a far stronger one, and rises and falls with it. */
bool pk_is_wing(const pk_isotope_search *search, const pk_seed_trace *seed);

#endif
