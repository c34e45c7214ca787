#include "io/table/table_writer.h"

#include "core/number.h"
#include "io/spectra/reader.h"
#include "io/table/table.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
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
                   format ? "`to`" : path, name);
}

pk_status pk_open_table(pk_table_writer *table, pk_destination to, const char *format,
                        const pk_heading *columns, pk_error *error)
{
    *table = (pk_table_writer){.kept = to.kept};
    if (!to.kept) {
        PK_TRY(choose_delimiter(to.path, format, &table->delimiter, error));
        PK_TRY(pk_output_open_at(to, &table->output, error));
    }
    table->is_open = true;
    if (!columns)
        return PK_OK;
    pk_add_headings(table, columns);
    return pk_end_header(table, error);
}

void pk_add_heading(pk_table_writer *table, pk_heading heading)
{
    heading.name = pk_arena_keep(&table->names, heading.name);
    if (heading.name && PK_RESERVE(table->headings, table->column_capacity, table->column_count + 1))
        table->headings[table->column_count++] = heading;
    else
        table->rows.failed = true;
}

void pk_add_headings(pk_table_writer *table, const pk_heading *columns)
{
    for (; columns->name; columns++)
        pk_add_heading(table, *columns);
}

pk_status pk_end_header(pk_table_writer *table, pk_error *error)
{
    PK_TRY(pk_buffer_status(&table->rows, error));
    if (table->kept)
        return pk_results_new(table->headings, table->column_count, &table->results, error);
    for (size_t i = 0; i < table->column_count; i++)
        pk_put_text(table, table->headings[i].name);
    return pk_end_row(table, error);
}

/* Moves on to the next cell. False if it is to be packed rather than printed. */
static bool begin_cell(pk_table_writer *table)
{
    if (table->column++ && table->delimiter)
        pk_buffer_char(&table->rows, table->delimiter);
    return table->delimiter;
}

void pk_put_text(pk_table_writer *table, const char *text)
{
    if (begin_cell(table))
        pk_buffer_cell(&table->rows, text, table->delimiter);
    else
        pk_buffer_append(&table->rows, text, strlen(text) + 1);
}

void pk_put_integer(pk_table_writer *table, int64_t value)
{
    if (begin_cell(table))
        pk_buffer_integer(&table->rows, value);
    else
        pk_buffer_append(&table->rows, &value, sizeof value);
}

void pk_put_id(pk_table_writer *table, uint64_t id)
{
    if (begin_cell(table))
        pk_buffer_printf(&table->rows, "%" PRIu64, id);
    else
        pk_buffer_append(&table->rows, &id, sizeof id);
}

void pk_put_digits(pk_table_writer *table, double value, int digits)
{
    int decimals = table->headings[table->column].decimals;
    if (!begin_cell(table))
        pk_buffer_append(&table->rows, &value, sizeof value);
    else if (!isnan(value) && digits)
        pk_buffer_significant(&table->rows, value, digits);
    else if (!isnan(value))
        pk_buffer_fixed(&table->rows, value, decimals);
}

void pk_put_real(pk_table_writer *table, double value)
{
    pk_put_digits(table, value, table->headings[table->column].digits);
}

/* Most cells of a table of many maps are empty, so they are printed at once. */
void pk_skip_cells(pk_table_writer *table, size_t count)
{
    for (; count && (!table->delimiter || !table->column); count--)
        pk_put_real(table, NAN);
    char *room = pk_buffer_room(&table->rows, count);
    if (room) {
        memset(room, table->delimiter, count);
        pk_buffer_advance(&table->rows, count);
    }
    table->column += count;
}

pk_status pk_end_row(pk_table_writer *table, pk_error *error)
{
    if (table->delimiter)
        pk_buffer_char(&table->rows, '\n');
    table->column = 0;
    return table->is_open ? pk_add_rows(table, &table->rows, error) : PK_OK;
}

pk_table_writer pk_table_part(const pk_table_writer *table, pk_buffer rows)
{
    return (pk_table_writer){.delimiter = table->delimiter,
                             .headings = table->headings,
                             .column_count = table->column_count,
                             .rows = rows};
}

pk_status pk_add_rows(pk_table_writer *table, pk_buffer *rows, pk_error *error)
{
    if (table->output)
        return pk_output_drain(table->output, rows, error);
    PK_TRY(pk_results_add_packed(table->results, rows, error));
    pk_buffer_clear(rows);
    return PK_OK;
}

pk_status pk_commit_table(pk_table_writer *table, pk_error *error)
{
    if (table->results) {
        pk_results_free(*table->kept);
        *table->kept = table->results;
        table->results = NULL;
    }
    return table->output ? pk_output_commit(table->output, error) : PK_OK;
}

void pk_free_table(pk_table_writer *table)
{
    pk_output_free(table->output);
    pk_results_free(table->results);
    pk_buffer_free(&table->rows);
    pk_arena_free(&table->names);
    free(table->headings);
}

pk_status pk_write_table(pk_destination to, const char *format, pk_table_filler *fill, const void *source,
                         pk_error *error)
{
    pk_table_writer table;
    pk_status status = pk_open_table(&table, to, format, NULL, error);
    if (status == PK_OK)
        status = fill(source, &table, error);
    if (status == PK_OK)
        status = pk_commit_table(&table, error);
    pk_free_table(&table);
    return status;
}

static void put_stored_cell(pk_table_writer *table, const pk_results_column *column, size_t row)
{
    if (column->type == PK_TEXTS)
        pk_put_text(table, column->texts[row]);
    else if (column->type == PK_INTEGERS)
        pk_put_integer(table, column->integers[row]);
    else if (column->type == PK_IDS)
        pk_put_id(table, column->ids[row]);
    else
        pk_put_real(table, column->reals[row]);
}

pk_status pk_tabulate_results(const void *results, pk_table_writer *table, pk_error *error)
{
    for (size_t i = 0; pk_results_heading(results, i); i++)
        pk_add_heading(table, *pk_results_heading(results, i));
    PK_TRY(pk_end_header(table, error));
    for (size_t row = 0; row < pk_results_rows(results); row++) {
        for (size_t i = 0; i < table->column_count; i++)
            put_stored_cell(table, pk_results_column_at(results, i), row);
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}

pk_status pk_results_write(const pk_results *results, const char *path, const char *format, pk_error *error)
{
    if (!results)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "there is no table to write");
    return pk_write_table(pk_to_file(path), format, pk_tabulate_results, results, error);
}
