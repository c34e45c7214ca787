#include "figures/shown_addition.h"

#include "io/stream/source.h"

#include <errno.h>
#include <jansson.h>
#include <string.h>

enum { VERSION = 1, MOST_BYTES = 16 << 20 };

/* The line is fitted again, as the file does not hold its band. */
static pk_status read_series(json_t *root, pk_arena *arena, pk_addition_view *view, pk_error *error)
{
    int version;
    const char *errors;
    json_t *points;
    if (json_unpack(root, "{s:i,s:F,s:s,s:o}", "version", &version, "confidence", &view->confidence, "errors",
                    &errors, "points", &points) != 0 ||
        !(view->confidence > 0 && view->confidence < 1))
        return PK_FAIL(error, PK_ERROR_DATA,
                       "holds no standard addition; expected what 'peakline additive --json' writes");
    if (version != VERSION)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "the file has version %d, and this peakline reads version %d; use a newer peakline",
                       version, VERSION);
    double *added = PK_TAKE(arena, double, json_array_size(points));
    double *response = PK_TAKE(arena, double, json_array_size(points));
    if (!added || !response)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < json_array_size(points); i++) {
        json_t *ratio, *standard;
        if (json_unpack(json_array_get(points, i), "{s:F,s:o,s:o}", "added", &added[view->count], "ratio",
                        &ratio, "standard", &standard) != 0 ||
            !(json_is_null(ratio) || json_number_value(ratio) > 0))
            return PK_FAIL(
                error, PK_ERROR_DATA,
                "point %zu: expected the numbers 'added', 'standard' and 'ratio', the last above 0", i + 1);
        view->has_standard |= json_is_number(standard);
        if (!json_is_null(ratio))
            response[view->count++] = json_number_value(ratio);
    }
    view->added = added;
    view->response = response;
    return pk_fit_addition(added, response, view->count,
                           strcmp(errors, "relative") == 0 ? PK_RELATIVE_ERRORS : PK_CONSTANT_ERRORS,
                           view->confidence, &view->fit, error);
}

pk_status load_addition(subject *shown, const char *path, pk_addition_view *view, pk_error *error)
{
    *view = (pk_addition_view){.unit = shown->wanted->unit};
    pk_source *source;
    PK_TRY(pk_source_open(path, &source, error));
    pk_status status = pk_source_fill(source, MOST_BYTES, error);
    if (status == PK_OK) {
        json_error_t flaw;
        errno = 0;
        json_t *root = json_loadb(source->data, source->size, 0, &flaw);
        status = root ? read_series(root, &shown->arena, view, error)
                      : PK_FAIL(error, PK_ERROR_DATA,
                                "line %d: expected what 'peakline additive --json' writes: %s", flaw.line,
                                flaw.text);
        /* Jansson reports a lack of memory as a flaw of the text. */
        if (status != PK_OK && errno == ENOMEM)
            status = PK_FAIL_MEMORY(error);
        if (status != PK_OK)
            pk_error_prefix(error, "%s", source->name);
        json_decref(root);
    }
    pk_source_close(source);
    return status;
}
