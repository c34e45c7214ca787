/* What a pattern must take off the weighted sum of squares to be believed: twice the log of the odds against
 * it. */
#ifndef PK_DEISOTOPE_TEMPLATES_PENALTY_H
#define PK_DEISOTOPE_TEMPLATES_PENALTY_H

#include "deisotope/templates/candidate.h"

/* That of an ordinary pattern, for a threshold that is this share of the default. */
double pk_usual_penalty(double threshold_share);

/* `interleaved` is as in pk_template. */
float pk_penalty_of(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate, bool interleaved);

#endif
