/* What the first fit teaches about how far real patterns depart from the templates in this spectrum. */
#ifndef PK_DEISOTOPE_TEMPLATES_LESSONS_H
#define PK_DEISOTOPE_TEMPLATES_LESSONS_H

#include "deisotope/templates/candidate.h"

/* Measures on the clearest patterns, and notes in the spectrum: the isotope spacing, which a skewed mass
 * scale or space charge can change, and to which the candidates are then moved; the peaks' feet; how their
 * heights scatter; and which charges are common. */
void pk_learn_from_patterns(pk_weighted_spectrum *spectrum, pk_candidate *candidates, size_t count);

#endif
