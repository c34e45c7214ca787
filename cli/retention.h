/* Predicted retention times for matches, for `rt-predict` and `idfilter`. */
#ifndef CLI_RETENTION_H
#define CLI_RETENTION_H

#include "command.h"
#include "core/model/match.h"
#include "identify/retention/model.h"

/* Sets each match's predicted time and, if it has a measured one, the p-value of the difference. */
pk_status predict_retention(const invocation *call, const pk_rt_model *model, const char *input,
                            pk_match_set *set, pk_error *error);

#endif
