/* At an ion trap's resolution, the isotopes of a multiply charged ion are mere shoulders, and the whole
 * pattern passes for one wide peak with a tail. Fitting the pattern gives the width of its peaks. */
#ifndef PK_SIGNAL_SHAPE_PATTERN_FIT_H
#define PK_SIGNAL_SHAPE_PATTERN_FIT_H

#include "signal/shape/peak_fit.h"

/* The best fit by a peptide's Gaussian isotope peaks at charge 1, 2 or 3. False if there is none. Its misfit
 * is mostly the composition's, so it gives no counting gain. */
bool pk_fit_pattern(pk_points points, const pk_prominent_peak *peak, pk_peak_fit *fit);

#endif
