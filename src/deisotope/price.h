/* What a pattern must take off the weighted sum of squares to be believed: twice the log of the odds against
 * it. */
#ifndef PK_DEISOTOPE_PRICE_H
#define PK_DEISOTOPE_PRICE_H

#include "deisotope/guess.h"

/* That of an ordinary pattern, for a threshold that is this share of the default. */
double pk_usual_price(double threshold_share);

/* `interleaved` is as in pk_template. */
float pk_price_of(const pk_scene *scene, const pk_guess *guess, bool interleaved);

#endif
