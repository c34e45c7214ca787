/* The error to be expected of each cell of a spectrum, and so its weight in the fits. */
#ifndef PK_DEISOTOPE_TEMPLATES_WEIGHTS_H
#define PK_DEISOTOPE_TEMPLATES_WEIGHTS_H

#include "deisotope/templates/candidate.h"

/* The share of a peak's height by which a good template may miss it, in each cell. */
#define PK_MISFIT 0.075

/* Sets weight and residual of a spectrum that has just been prepared. */
void pk_weigh_cells(pk_weighted_spectrum *spectrum);

/* The same once the patterns are roughly known, and none is in the residual. The small peaks of a strong
 * pattern are far less certain, for their size, than its tallest, and what they miss must not pass for
 * another ion. */
void pk_weigh_cells_again(pk_weighted_spectrum *spectrum, const pk_candidate *candidates, size_t count);

#endif
