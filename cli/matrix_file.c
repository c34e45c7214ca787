#include "matrix_file.h"

#include "core/number.h"
#include "io/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { SAMPLE, CLASS };
static const pk_column LABEL_COLUMNS[] = {{"sample|samplename|file|filename|name|id", .required = true},
                                          {"class|label|group|condition", .required = true}};

static const char *keep_text(pk_arena *arena, const char *text)
{
    char *copy = PK_TAKE(arena, char, strlen(text) + 1);
    return copy ? memcpy(copy, text, strlen(text) + 1) : NULL;
}

const char *matrix_label_of(const matrix_file *matrix, const char *sample)
{
    for (size_t i = 0; i < matrix->label_count; i++)
        if (strcmp(matrix->labels[i].sample, sample) == 0)
            return matrix->labels[i].name;
    return NULL;
}

static pk_status add_label(matrix_file *matrix, const pk_table *table, pk_arena *arena, pk_error *error)
{
    label row = {keep_text(arena, pk_table_text(table, SAMPLE)),
                 keep_text(arena, pk_table_text(table, CLASS))};
    if (!row.sample || !row.name ||
        !PK_RESERVE(matrix->labels, matrix->label_capacity, matrix->label_count + 1))
        return PK_FAIL_MEMORY(error);
    const char *earlier = matrix_label_of(matrix, row.sample);
    if (!*row.sample || !*row.name)
        return PK_FAIL_AT_LINE(pk_table_source(table), error, "the %s is empty",
                               *row.sample ? "class" : "sample");
    if (earlier && strcmp(earlier, row.name) != 0)
        return PK_FAIL_AT_LINE(pk_table_source(table), error, "%s has the class %s already", row.sample,
                               earlier);
    matrix->labels[matrix->label_count++] = row;
    return PK_OK;
}

pk_status matrix_read_labels(matrix_file *matrix, const char *path, pk_arena *arena, pk_error *error)
{
    pk_table *table;
    PK_TRY(pk_table_open(path, LABEL_COLUMNS, PK_COUNT(LABEL_COLUMNS), &table, error));
    pk_status status;
    while ((status = pk_table_next(table, error)) == PK_OK &&
           (status = add_label(matrix, table, arena, error)) == PK_OK)
        continue;
    pk_table_close(table);
    if (status == PK_END && !matrix->label_count)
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
    PK_TRY(table_open(&matrix->table, path, matrix->is_arff ? "csv" : format, "", error));
    pk_buffer_clear(&matrix->table.text); /* the header is not known yet */
    return PK_OK;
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
    for (size_t i = 0; i < matrix->label_count; i++) {
        size_t first = 0;
        while (strcmp(matrix->labels[first].name, matrix->labels[i].name) != 0)
            first++;
        if (first < i)
            continue;
        pk_buffer_text(text, i ? "," : "@attribute class {");
        add_quoted(text, matrix->labels[i].name);
    }
    pk_buffer_text(text, matrix->label_count ? "}\n\n@data" : "\n@data");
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
    if (matrix->label_count)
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
    free(matrix->labels);
}
