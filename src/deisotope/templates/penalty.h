/* What a pattern must take off the weighted sum of squares to be believed: twice the log of the odds against
 * it. */
#ifndef PK_DEISOTOPE_TEMPLATES_PENALTY_H
#define PK_DEISOTOPE_TEMPLATES_PENALTY_H

#include "deisotope/templates/candidate.h"

#define PK_USUAL_PENALTY 18.0F

/* The search goes by typical odds. What it finds is then judged by the spectrum's own: see scoring.h. */
float pk_penalty_of(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate);

#endif
