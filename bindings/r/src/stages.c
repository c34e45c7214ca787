/* What the library declares of its stages. */
#include "glue.h"

static SEXP describe_param(const pk_param *param)
{
    static const char *const TYPES[] = {
        [PK_PARAM_FLAG] = "flag",           [PK_PARAM_INTEGER] = "number",
        [PK_PARAM_REAL] = "number",         [PK_PARAM_CHOICE] = "choice",
        [PK_PARAM_RANGE] = "range",         [PK_PARAM_INTEGER_RANGE] = "range",
        [PK_PARAM_TOLERANCE] = "tolerance", [PK_PARAM_TEXT] = "text",
        [PK_PARAM_INPUT_FILE] = "input",    [PK_PARAM_INPUT_FILES] = "input",
        [PK_PARAM_OUTPUT_FILE] = "output",
    };
    SEXP described = PROTECT(list_with_names(8));
    set_element(described, 0, "name", text_or_null(param->name));
    set_element(described, 1, "type", text_or_null(TYPES[param->type]));
    set_element(described, 2, "default", text_or_null(param->fallback));
    set_element(described, 3, "choices", text_or_null(param->choices));
    set_element(described, 4, "unit", text_or_null(param->unit));
    set_element(described, 5, "help", text_or_null(param->help));
    set_element(described, 6, "is_list", Rf_ScalarLogical(pk_param_is_list(param)));
    set_element(described, 7, "is_table", Rf_ScalarLogical(param->is_table));
    UNPROTECT(1);
    return described;
}

/* From 0; NULL past the last. */
SEXP stage_at(SEXP index)
{
    const pk_stage *stage = pk_stage_at((size_t)Rf_asInteger(index));
    if (!stage)
        return R_NilValue;
    R_xlen_t count = 0;
    while (pk_stage_param(stage, count))
        count++;
    SEXP described = PROTECT(list_with_names(4)), params = PROTECT(Rf_allocVector(VECSXP, count));
    for (R_xlen_t i = 0; i < count; i++)
        SET_VECTOR_ELT(params, i, describe_param(pk_stage_param(stage, i)));
    set_element(described, 0, "name", text_or_null(pk_stage_name(stage)));
    set_element(described, 1, "summary", text_or_null(pk_stage_summary(stage)));
    set_element(described, 2, "format", text_or_null(pk_stage_result_format(stage)));
    set_element(described, 3, "params", params);
    UNPROTECT(2);
    return described;
}
