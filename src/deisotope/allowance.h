/* What the first fit teaches about how far real patterns depart from the templates in this spectrum. */
#ifndef PK_DEISOTOPE_ALLOWANCE_H
#define PK_DEISOTOPE_ALLOWANCE_H

#include "deisotope/guess.h"

/* Measures on the clearest patterns, and notes in the scene: the isotope spacing, which a skewed mass scale
 * or space charge can change, and to which the guesses are then moved; the peaks' feet; and which charges are
 * common. */
void pk_learn_from_patterns(pk_scene *scene, pk_guess *guesses, size_t count);

/* Weighs the scene anew. The small peaks of a strong pattern are far less certain, for their size, than its
 * tallest, and what they miss must not pass for another ion. */
void pk_allow_for_patterns(pk_scene *scene, const pk_guess *guesses, size_t count);

#endif
