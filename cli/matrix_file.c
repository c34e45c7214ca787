#include "matrix_file.h"

#include "core/memory.h"
#include "core/number.h"
#include "io/table/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { SAMPLE, CLASS };
static const pk_column LABEL_COLUMNS[] = {{"sample|samplename|file|filename|name|id", .required = true},
                                          {"class|label|group|condition", .required = true}};

const char *matrix_label_of(const matrix_file *matrix, const char *sample)
{
    size_t number = pk_dictionary_find(&matrix->samples, sample);
    return number == PK_NO_ENTRY ? NULL : pk_dictionary_word(&matrix->classes, matrix->class_of[number]);
}

static pk_status add_label(matrix_file *matrix, const pk_table *table, pk_error *error)
{
    const char *sample = pk_table_text(table, SAMPLE), *name = pk_table_text(table, CLASS);
    const char *earlier = matrix_label_of(matrix, sample);
    if (!*sample || !*name)
        return PK_FAIL_AT_LINE(pk_table_source(table), error, "the %s is empty",
                               *sample ? "class" : "sample");
    if (earlier && strcmp(earlier, name) != 0)
        return PK_FAIL_AT_LINE(pk_table_source(table), error, "the sample '%s' has the class '%s' already",
                               sample, earlier);
    size_t number = pk_dictionary_add(&matrix->samples, sample);
    if (number == PK_NO_ENTRY || !PK_RESERVE(matrix->class_of, matrix->capacity, number + 1))
        return PK_FAIL_MEMORY(error);
    matrix->class_of[number] = pk_dictionary_add(&matrix->classes, name);
    return matrix->class_of[number] == PK_NO_ENTRY ? PK_FAIL_MEMORY(error) : PK_OK;
}

pk_status matrix_read_labels(matrix_file *matrix, const char *path, pk_error *error)
{
    pk_table *table;
    PK_TRY(pk_table_open(path, LABEL_COLUMNS, PK_COUNT(LABEL_COLUMNS), &table, error));
    pk_status status = PK_OK;
    while (status == PK_OK && (status = pk_table_next(table, error)) == PK_OK)
        status = add_label(matrix, table, error);
    pk_table_close(table);
    if (status == PK_END && !matrix->samples.count)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: holds no labels", path);
    return status == PK_END ? PK_OK : status;
}

static bool ends_with(const char *text, const char *ending)
{
    return strlen(text) >= strlen(ending) && strcasecmp(text + strlen(text) - strlen(ending), ending) == 0;
}

pk_status matrix_open(matrix_file *matrix, const char *path, const char *format, pk_error *error)
{
    matrix->is_arff = format ? strcasecmp(format, "arff") == 0
                             : path && (ends_with(path, ".arff") || ends_with(path, ".arff.gz"));
    return table_open(&matrix->table, path, matrix->is_arff ? "csv" : format, NULL, error);
}

static void add_quoted(pk_buffer *text, const char *value)
{
    pk_buffer_char(text, '\'');
    for (; *value; value++) {
        if (strchr("'\"\\%", *value))
            pk_buffer_char(text, '\\');
        pk_buffer_char(text, (char)((unsigned char)*value < ' ' ? ' ' : *value));
    }
    pk_buffer_char(text, '\'');
}

/* Such as 1296.6853, or 648.8463/2. */
static void add_ion_name(pk_buffer *text, const pk_ion *ion)
{
    pk_buffer_fixed(text, ion->mz, 4);
    if (ion->charge > 1)
        pk_buffer_printf(text, "/%d", ion->charge);
}

static void add_arff_header(const matrix_file *matrix, const pk_ion_list *ions, pk_buffer *text)
{
    pk_buffer_text(text, "@relation peakline\n\n@attribute sample string\n");
    for (size_t i = 0; i < ions->count; i++) {
        pk_buffer_text(text, "@attribute '");
        add_ion_name(text, &ions->items[i]);
        pk_buffer_text(text, "' numeric\n");
    }
    for (size_t i = 0; i < matrix->classes.count; i++) {
        pk_buffer_text(text, i ? "," : "@attribute class {");
        add_quoted(text, pk_dictionary_word(&matrix->classes, i));
    }
    pk_buffer_text(text, matrix->classes.count ? "}\n\n@data" : "\n@data");
}

pk_status matrix_write_header(matrix_file *matrix, const pk_ion_list *ions, pk_error *error)
{
    table_file *table = &matrix->table;
    if (matrix->is_arff) {
        add_arff_header(matrix, ions, &table->text);
        return table_end_row(table, error);
    }
    table_text(table, "sample");
    for (size_t i = 0; i < ions->count; i++) {
        table_text(table, "");
        add_ion_name(&table->text, &ions->items[i]);
    }
    if (matrix->classes.count)
        table_text(table, "class");
    return table_end_row(table, error);
}

static void add_text_cell(matrix_file *matrix, const char *value)
{
    table_text(&matrix->table, matrix->is_arff ? "" : value);
    if (matrix->is_arff)
        add_quoted(&matrix->table.text, value);
}

pk_status matrix_write_row(matrix_file *matrix, const char *sample, const double *amounts, size_t count,
                           const char *class_name, pk_error *error)
{
    add_text_cell(matrix, sample);
    for (size_t i = 0; i < count; i++) {
        table_significant(&matrix->table, amounts[i], 6);
        if (matrix->is_arff && isnan(amounts[i]))
            pk_buffer_char(&matrix->table.text, '?');
    }
    if (class_name)
        add_text_cell(matrix, class_name);
    return table_end_row(&matrix->table, error);
}

void matrix_free(matrix_file *matrix)
{
    table_free(&matrix->table);
    pk_dictionary_free(&matrix->samples);
    pk_dictionary_free(&matrix->classes);
    free(matrix->class_of);
}
