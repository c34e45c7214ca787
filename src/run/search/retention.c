#include "run/search/retention.h"

#include "run/messages.h"

#include <math.h>

pk_status pk_predict_retention(const pk_job *job, const pk_rt_model *model, const char *input,
                               pk_match_set *set, pk_error *error)
{
    size_t strangers = 0;
    for (pk_match *match = set->matches; match < set->matches + set->count; match++) {
        bool unseen = false;
        pk_status status = pk_rt_predict(model, match->peptide, &match->rt_predicted, &unseen, error);
        if (status != PK_OK) {
            pk_error_prefix(error, "%s: match %zu", input, (size_t)(match - set->matches) + 1);
            return status;
        }
        match->rt_p_value = isnan(match->rt) ? NAN : pk_rt_p_value(model, match->rt - match->rt_predicted);
        strangers += unseen;
    }
    if (strangers)
        pk_job_warn(job, "%s: the model ignores modifications that it has not seen, on %zu peptide%s", input,
                    strangers, pk_plural(strangers));
    return PK_OK;
}
