/* Predicted retention times for matches, for `rt-predict` and `idfilter`. */
#ifndef PK_RUN_SEARCH_RETENTION_H
#define PK_RUN_SEARCH_RETENTION_H

#include "core/model/match.h"
#include "identify/retention/model.h"
#include "run/job.h"

/* Sets each match's predicted time and, if it has a measured one, the p-value of the difference. */
pk_status pk_predict_retention(const pk_job *job, const pk_rt_model *model, const char *input,
                               pk_match_set *set, pk_error *error);

#endif
