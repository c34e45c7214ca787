/* The second step of rescoring, for larger sets: the semi-supervised, cross-validated linear model of Kall et
 * al. 2007 (Nat. Methods 4, 923), fitted as a logistic regression. */
#ifndef PK_IDENTIFY_RESCORING_LINEAR_MODEL_H
#define PK_IDENTIFY_RESCORING_LINEAR_MODEL_H

#include "identify/rescoring/rescorer.h"

/* Replaces the job's scores if there are enough matches for a model, and it finds no fewer. */
pk_status pk_score_by_linear_model(pk_rescorer *job, bool *is_used, pk_error *error);

#endif
