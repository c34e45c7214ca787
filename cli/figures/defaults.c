#include "figures/defaults.h"

#include <string.h>

extern const command ALIGN_COMMAND, FEATURES_COMMAND;

static pk_status borrow(const command *owner, const char *name, pk_param_type type, void *field,
                        pk_error *error)
{
    for (const pk_param *param = owner->params; param->name; param++) {
        if (strcmp(param->name, name) == 0 && param->type == type) {
            pk_param alone = *param;
            alone.offset = 0;
            return pk_param_assign(&alone, NULL, field, error);
        }
    }
    return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s has no option --%s", owner->name, name);
}

pk_status defaults_of_features(pk_feature_options *options, pk_error *error)
{
    pk_range charge = {0};
    int model = 0;
    PK_TRY(borrow(&FEATURES_COMMAND, "charge", PK_PARAM_INTEGER_RANGE, &charge, error));
    PK_TRY(borrow(&FEATURES_COMMAND, "elution", PK_PARAM_CHOICE, &model, error));
    *options = (pk_feature_options){
        .min_charge = (int)charge.low, .max_charge = (int)charge.high, .model = (pk_elution_model)model};
    return borrow(&FEATURES_COMMAND, "min-quality", PK_PARAM_REAL, &options->min_quality, error);
}

pk_status defaults_of_align(match_options *matching, model_options *models, pk_error *error)
{
    *matching = (match_options){0};
    PK_TRY(borrow(&ALIGN_COMMAND, "method", PK_PARAM_CHOICE, &matching->method, error));
    PK_TRY(borrow(&ALIGN_COMMAND, "model", PK_PARAM_CHOICE, &models->rt, error));
    return borrow(&ALIGN_COMMAND, "mz-model", PK_PARAM_CHOICE, &models->mz, error);
}
