/* The model as text: a line with the version, then lines of a key and its numbers, then "end". */
#include "core/number.h"
#include "identify/retention/model.h"
#include "io/stream/source.h"

#include <string.h>

#define SIGNATURE "peakline-retention-model "
#define VERSION "1"

static const struct field {
    const char *key;
    size_t offset, count;
} FIELDS[] = {
    {"centre ", offsetof(pk_rt_model, centre), 1},
    {"spread ", offsetof(pk_rt_model, spread), 1},
    {"error ", offsetof(pk_rt_model, error), 1},
    {"cost ", offsetof(pk_rt_model, cost), 1},
    {"gamma ", offsetof(pk_rt_model, gamma), 1},
    {"offset ", offsetof(pk_rt_model, offset), 1},
    {"weights ", offsetof(pk_rt_model, weights), PK_RT_TERMS},
    {"scales ", offsetof(pk_rt_model, scales), PK_RT_FEATURES},
};

void pk_rt_model_format(const pk_rt_model *model, pk_buffer *text)
{
    enum { VECTOR_DIGITS = 6 };
    pk_buffer_text(text, SIGNATURE VERSION "\n");
    for (const struct field *field = FIELDS; field < FIELDS + PK_COUNT(FIELDS); field++) {
        pk_buffer_text(text, field->key);
        for (size_t k = 0; k < field->count; k++) {
            pk_buffer_exact(text, ((const double *)((const char *)model + field->offset))[k]);
            pk_buffer_char(text, k + 1 < field->count ? ' ' : '\n');
        }
    }
    for (size_t i = 0; i < model->mods.count; i++)
        pk_buffer_printf(text, "modification %s\n", pk_dictionary_word(&model->mods, i));
    for (size_t i = 0; i < model->vector_count; i++) {
        pk_buffer_text(text, "vector ");
        pk_buffer_significant(text, model->vectors[i].coefficient, VECTOR_DIGITS);
        for (size_t k = 0; k < PK_RT_FEATURES; k++) {
            pk_buffer_char(text, ' ');
            pk_buffer_significant(text, model->vectors[i].features[k], VECTOR_DIGITS);
        }
        pk_buffer_char(text, '\n');
    }
    pk_buffer_text(text, "end\n");
}

/* What follows the key, or NULL if the line has another. */
static const char *after(const char *line, const char *key)
{
    return strncmp(line, key, strlen(key)) == 0 ? line + strlen(key) : NULL;
}

static bool read_numbers(const char *text, double *values, size_t count)
{
    const char *end = text ? text + strlen(text) : NULL;
    for (size_t k = 0; k < count && text; k++)
        text = pk_scan_real(text + strspn(text, " "), end, '.', &values[k]);
    return text && text == end;
}

/* The next line that is not blank, without spaces at its end. */
static pk_status next_line(pk_source *source, char **line, pk_error *error)
{
    size_t length = 0;
    while (length == 0) {
        pk_status status = pk_source_line(source, line, &length, error);
        if (status != PK_OK)
            return status == PK_END ? PK_FAIL_AT_LINE(source, error, "the retention model is cut short")
                                    : status;
        while (length > 0 && ((*line)[length - 1] == ' ' || (*line)[length - 1] == '\t'))
            (*line)[--length] = '\0';
    }
    return PK_OK;
}

static pk_status read_entry(pk_source *source, const char *line, pk_rt_model *model, pk_error *error)
{
    const char *mod = after(line, "modification ");
    if (mod && model->mods.count < PK_RT_MAX_MODS)
        return pk_dictionary_add(&model->mods, mod) == PK_NO_ENTRY ? PK_FAIL_MEMORY(error) : PK_OK;
    double values[1 + PK_RT_FEATURES];
    if (!read_numbers(after(line, "vector "), values, PK_COUNT(values)))
        return PK_FAIL_AT_LINE(source, error, "found '%.30s', where 'vector' and %zu numbers are expected",
                               line, PK_COUNT(values));
    if (!PK_RESERVE(model->vectors, model->vector_capacity, model->vector_count + 1))
        return PK_FAIL_MEMORY(error);
    struct pk_rt_vector *vector = &model->vectors[model->vector_count++];
    vector->coefficient = values[0];
    for (size_t k = 0; k < PK_RT_FEATURES; k++)
        vector->features[k] = (float)values[k + 1];
    return PK_OK;
}

static pk_status read_model(pk_source *source, pk_rt_model *model, pk_error *error)
{
    char *line = NULL;
    PK_TRY(next_line(source, &line, error));
    const char *version = after(line, SIGNATURE);
    if (!version)
        return PK_FAIL_AT_LINE(
            source, error,
            "found '%.30s', where a retention model is expected; 'peakline rt-train' makes one", line);
    if (strcmp(version, VERSION) != 0)
        return PK_FAIL_AT_LINE(
            source, error,
            "the model has version '%.20s', and this peakline reads version %s; use a newer peakline",
            version, VERSION);
    for (const struct field *field = FIELDS; field < FIELDS + PK_COUNT(FIELDS); field++) {
        PK_TRY(next_line(source, &line, error));
        if (!read_numbers(after(line, field->key), (double *)((char *)model + field->offset), field->count))
            return PK_FAIL_AT_LINE(source, error, "found '%.30s', where '%.*s' and %zu number%s are expected",
                                   line, (int)strlen(field->key) - 1, field->key, field->count,
                                   field->count == 1 ? "" : "s");
    }
    if (model->error <= 0 || model->spread <= 0 || model->gamma <= 0)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: spread, error and gamma must be above 0", source->name);
    for (;;) {
        PK_TRY(next_line(source, &line, error));
        if (strcmp(line, "end") == 0)
            return PK_OK;
        PK_TRY(read_entry(source, line, model, error));
    }
}

pk_status pk_rt_model_read(const char *path, pk_rt_model *model, pk_error *error)
{
    pk_source *source;
    PK_TRY(pk_source_open(path, &source, error));
    pk_status status = read_model(source, model, error);
    pk_source_close(source);
    return status;
}
