#include "table_file.h"

#include "core/memory.h"
#include "core/number.h"
#include "io/spectra/reader.h"
#include "io/table/table.h"

#include <math.h>
#include <strings.h>

static pk_status choose_delimiter(const char *path, const char *format, char *delimiter, pk_error *error)
{
    /* An extension that promises something else is refused; any other gets a TSV. */
    static const char *const NOT_TABLES[] = {"mzML", "mzXML", "mgf", "xml", "json", "xls", "xlsx"};
    const char *name = format ? format : path && pk_has_extension(path, "csv") ? "csv" : "tsv";
    for (size_t i = 0; !format && path && i < PK_COUNT(NOT_TABLES); i++)
        name = pk_has_extension(path, NOT_TABLES[i]) ? NOT_TABLES[i] : name;
    *delimiter = strcasecmp(name, "csv") == 0 ? ',' : '\t';
    if (*delimiter == ',' || strcasecmp(name, "tsv") == 0)
        return PK_OK;
    return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: this table can be written as tsv or csv, not as '%s'",
                   format ? "--to" : path, name);
}

pk_status table_open(table_file *table, const char *path, const char *format, const char *header,
                     pk_error *error)
{
    *table = (table_file){0};
    PK_TRY(choose_delimiter(path, format, &table->delimiter, error));
    PK_TRY(pk_output_open(path, &table->output, error));
    if (!header)
        return PK_OK;
    for (; *header; header++)
        pk_buffer_char(&table->text, (char)(*header == ' ' ? table->delimiter : *header));
    return table_end_row(table, error);
}

static pk_buffer *next_cell(table_file *table)
{
    if (table->row_begun)
        pk_buffer_char(&table->text, table->delimiter);
    table->row_begun = true;
    return &table->text;
}

void table_text(table_file *table, const char *text)
{
    pk_buffer_cell(next_cell(table), text, table->delimiter);
}

void table_integer(table_file *table, int64_t value)
{
    pk_buffer_integer(next_cell(table), value);
}

void table_fixed(table_file *table, double value, int decimals)
{
    pk_buffer *text = next_cell(table);
    if (!isnan(value))
        pk_buffer_fixed(text, value, decimals);
}

void table_significant(table_file *table, double value, int digits)
{
    pk_buffer *text = next_cell(table);
    if (!isnan(value))
        pk_buffer_significant(text, value, digits);
}

pk_status table_end_row(table_file *table, pk_error *error)
{
    pk_buffer_char(&table->text, '\n');
    table->row_begun = false;
    return pk_output_drain(table->output, &table->text, error);
}

pk_status table_commit(table_file *table, pk_error *error)
{
    if (!table->output)
        return PK_OK;
    PK_TRY(pk_output_drain(table->output, &table->text, error));
    return pk_output_commit(table->output, error);
}

void table_free(table_file *table)
{
    pk_output_free(table->output);
    pk_buffer_free(&table->text);
}
