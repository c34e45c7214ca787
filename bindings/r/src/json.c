/* JSON as lists, since R itself cannot read it. */
#include "glue.h"

#include <jansson.h>
#include <string.h>

/* NOLINTNEXTLINE(misc-no-recursion): the parser limits the depth. */
static SEXP value_of(json_t *node)
{
    if (json_is_number(node))
        return Rf_ScalarReal(json_number_value(node));
    if (json_is_boolean(node))
        return Rf_ScalarLogical(json_is_true(node));
    if (!json_is_array(node) && !json_is_object(node))
        return text_or_null(json_string_value(node));
    SEXP list = PROTECT(json_is_array(node) ? Rf_allocVector(VECSXP, (R_xlen_t)json_array_size(node))
                                            : list_with_names((R_xlen_t)json_object_size(node)));
    R_xlen_t index = 0;
    for (; (size_t)index < json_array_size(node); index++)
        SET_VECTOR_ELT(list, index, value_of(json_array_get(node, index)));
    for (void *at = json_object_iter(node); at; at = json_object_iter_next(node, at))
        set_element(list, index++, json_object_iter_key(at), value_of(json_object_iter_value(at)));
    UNPROTECT(1);
    return list;
}

static void release_json(void *root)
{
    json_decref(root);
}

/* The list of the values that follow each other in the text. */
SEXP parse_json(SEXP text)
{
    SEXP handle = PROTECT(new_handle(release_json));
    json_t *values = json_array();
    R_SetExternalPtrAddr(handle, values);
    json_error_t cause = {0};
    pk_status status = PK_OK;
    for (const char *at = text_of(text); status == PK_OK && at[strspn(at, " \n")]; at += cause.position)
        if (json_array_append_new(values,
                                  json_loads(at, JSON_DECODE_INT_AS_REAL | JSON_DISABLE_EOF_CHECK, &cause)))
            status = PK_ERROR_DATA;
    pk_error error;
    pk_error_set(&error, status, "the result is no JSON: %s", cause.text);
    SEXP result = PROTECT(status == PK_OK ? value_of(values) : outcome(status, &error));
    close_handle(handle);
    UNPROTECT(2);
    return result;
}
