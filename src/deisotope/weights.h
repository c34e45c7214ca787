/* The error to be expected of each cell of a scene, and so its weight in the fits. */
#ifndef PK_DEISOTOPE_WEIGHTS_H
#define PK_DEISOTOPE_WEIGHTS_H

#include "deisotope/guess.h"

/* The share of a peak's height by which a good template may miss it, in each cell. */
#define PK_MISFIT 0.075

/* What is left of a foot after each cell. */
#define PK_FOOT_FADING 0.86

/* Sets weight and residual of a scene that has just been prepared. */
void pk_scene_weigh(pk_scene *scene);

/* The same once the patterns are roughly known, and none is in the residual. The small peaks of a strong
 * pattern are far less certain, for their size, than its tallest, and what they miss must not pass for
 * another ion. */
void pk_scene_weigh_again(pk_scene *scene, const pk_guess *guesses, size_t count);

#endif
