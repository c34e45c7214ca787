#include "io/models/plate_model.h"

#include "calibrate/calibrate.h"
#include "core/number.h"
#include "io/table/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SPOT, METHOD, C0, C1, C2, VERSION, CURVE };
static const pk_column COLUMNS[] = {{"spot", .required = true}, {"method", .required = true},
                                    {"c0", .required = true},   {"c1", .required = true},
                                    {"c2", .required = true},   {"version", .required = true},
                                    {"curve", .required = true}};

/* Far above any calibration error. */
static const double MOST_CURVE = 10, MOST_SLOPE = 0.1;

void pk_mass_curve_format(const pk_mass_curve *curve, pk_buffer *text)
{
    pk_buffer_fixed(text, curve->low, 4);
    for (int i = -1; i < PK_CURVE_NODES; i++) {
        pk_buffer_char(text, ' ');
        pk_buffer_fixed(text, i < 0 ? curve->high : curve->values[i], i < 0 ? 4 : 7);
    }
}

static bool parse_curve(const char *text, pk_mass_curve *curve)
{
    const char *end = text + strlen(text);
    for (int i = -2; i < PK_CURVE_NODES; i++) {
        double *value = i == -2 ? &curve->low : i == -1 ? &curve->high : &curve->values[i];
        text = pk_scan_real(text + strspn(text, " "), end, '.', value);
        if (!text || (i >= 0 && fabs(*value) > MOST_CURVE))
            return false;
    }
    return text == end && curve->low < curve->high;
}

static pk_status read_curve(pk_table *table, pk_model_file *file, bool *needed, pk_error *error)
{
    const char *text = pk_table_text(table, CURVE);
    *needed |= *text != '\0';
    if (!*text || strcmp(text, PK_SAME_CURVE) == 0)
        return PK_OK;
    if (file->curve.high > 0)
        return PK_FAIL_AT_LINE(
            pk_table_source(table), error,
            "a second curve, where one plate has one; keep the models of each plate in a file of their own");
    return parse_curve(text, &file->curve)
               ? PK_OK
               : PK_FAIL_AT_LINE(pk_table_source(table), error,
                                 "the curve is damaged: expected two m/z and %d corrections", PK_CURVE_NODES);
}

static pk_status read_model(pk_table *table, pk_model_file *file, pk_error *error)
{
    int64_t version = 0;
    pk_stored_model model = {.calibrated =
                                 strcmp(pk_table_text(table, METHOD), pk_basis_name(PK_UNCALIBRATED)) != 0};
    PK_TRY(pk_table_integer(table, VERSION, &version, error));
    if (version != PK_MODEL_FILE_VERSION)
        return PK_FAIL_AT_LINE(
            pk_table_source(table), error,
            "the models have version '%s', and this peakline reads version %d; use a newer peakline",
            pk_table_text(table, VERSION), PK_MODEL_FILE_VERSION);
    PK_TRY(pk_table_real(table, C0, &model.correction.c0, error));
    PK_TRY(pk_table_real(table, C1, &model.correction.c1, error));
    PK_TRY(pk_table_real(table, C2, &model.correction.c2, error));
    if (fabs(model.correction.c1) > MOST_SLOPE)
        return PK_FAIL_AT_LINE(pk_table_source(table), error,
                               "c1 is '%s'; expected a slope between -0.1 and 0.1", pk_table_text(table, C1));
    size_t size = strlen(pk_table_text(table, SPOT)) + 1;
    char *name = PK_TAKE(&file->names, char, size);
    if (!name || !PK_RESERVE(file->models, file->capacity, file->count + 1))
        return PK_FAIL_MEMORY(error);
    model.spot = memcpy(name, pk_table_text(table, SPOT), size);
    file->models[file->count++] = model;
    return PK_OK;
}

static int by_spot(const void *a, const void *b)
{
    return strcmp(((const pk_stored_model *)a)->spot, ((const pk_stored_model *)b)->spot);
}

pk_status pk_model_file_read(const char *path, pk_model_file *file, pk_error *error)
{
    *file = (pk_model_file){0};
    pk_table *table = NULL;
    bool needs_curve = false;
    pk_status status = pk_table_open(path, COLUMNS, PK_COUNT(COLUMNS), &table, error);
    while (status == PK_OK && (status = pk_table_next(table, error)) == PK_OK)
        if ((status = read_model(table, file, error)) == PK_OK)
            status = read_curve(table, file, &needs_curve, error);
    pk_table_close(table);
    if (status != PK_END)
        return status;
    if (file->count == 0)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: holds no models", path);
    if (needs_curve && file->curve.high == 0)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the row that holds the curve is missing", path);
    qsort(file->models, file->count, sizeof *file->models, by_spot);
    for (size_t i = 1; i < file->count; i++)
        if (by_spot(&file->models[i - 1], &file->models[i]) == 0)
            return PK_FAIL(error, PK_ERROR_DATA, "%s: the spot '%s' has two models", path,
                           file->models[i].spot);
    return PK_OK;
}

void pk_model_file_free(pk_model_file *file)
{
    free(file->models);
    pk_arena_free(&file->names);
    *file = (pk_model_file){0};
}

const pk_stored_model *pk_find_model(const pk_model_file *file, const char *spot)
{
    return bsearch(&(pk_stored_model){.spot = spot}, file->models, file->count, sizeof *file->models,
                   by_spot);
}
