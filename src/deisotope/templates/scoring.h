/* The odds of each fitted pattern against what else its signal may be: chance peaks, another charge, or
 * another first isotope. The priors are those of peaks/model.h, and the weighted sum of squares is the
 * likelihood. */
#ifndef PK_DEISOTOPE_TEMPLATES_SCORING_H
#define PK_DEISOTOPE_TEMPLATES_SCORING_H

#include "deisotope/ion_list.h"
#include "deisotope/templates/model.h"

/* Fills one ion for each of the model's patterns, with its error probability as its q-value. Those of lone
 * peaks and of removed patterns have charge 0. */
pk_status pk_score_patterns(pk_model *model, pk_ion *ions, pk_error *error);

#endif
