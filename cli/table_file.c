#include "table_file.h"

#include "core/memory.h"
#include "core/number.h"
#include "io/table.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { FLUSH_BYTES = 1 << 16 };

static pk_status choose_delimiter(const char *path, const char *format, char *delimiter, pk_error *error)
{
    /* An extension that promises something else is refused; any other gets a TSV. */
    static const char *const NOT_TABLES[] = {"mzML", "mzXML", "mgf", "xml", "json", "xls", "xlsx"};
    size_t length = path ? strlen(path) : 0;
    length -= length > 3 && strcasecmp(path + length - 3, ".gz") == 0 ? 3 : 0;
    const char *dot = length ? memrchr(path, '.', length) : NULL;
    char extension[8] = "tsv";
    if (dot)
        snprintf(extension, sizeof extension, "%.*s", (int)(path + length - dot - 1), dot + 1);
    const char *name = format ? format : extension;
    *delimiter = strcasecmp(name, "csv") == 0 ? ',' : '\t';
    bool refused = format && *delimiter == '\t' && strcasecmp(name, "tsv") != 0;
    for (size_t i = 0; i < PK_COUNT(NOT_TABLES); i++)
        refused |= strcasecmp(name, NOT_TABLES[i]) == 0;
    return refused
               ? PK_FAIL(error, PK_ERROR_ARGUMENT, "this table can be written as tsv or csv, not as %s", name)
               : PK_OK;
}

pk_status table_open(table_file *table, const char *path, const char *format, const char *header,
                     pk_error *error)
{
    *table = (table_file){0};
    PK_TRY(choose_delimiter(path, format, &table->delimiter, error));
    PK_TRY(pk_output_open(path, &table->output, error));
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

static pk_status flush(table_file *table, pk_error *error)
{
    PK_TRY(pk_buffer_status(&table->text, error));
    PK_TRY(pk_output_write(table->output, pk_buffer_string(&table->text), table->text.size, error));
    pk_buffer_clear(&table->text);
    return PK_OK;
}

pk_status table_end_row(table_file *table, pk_error *error)
{
    pk_buffer_char(&table->text, '\n');
    table->row_begun = false;
    return table->text.size >= FLUSH_BYTES ? flush(table, error) : PK_OK;
}

pk_status table_commit(table_file *table, pk_error *error)
{
    if (!table->output)
        return PK_OK;
    PK_TRY(flush(table, error));
    return pk_output_commit(table->output, error);
}

void table_free(table_file *table)
{
    pk_output_free(table->output);
    pk_buffer_free(&table->text);
}
