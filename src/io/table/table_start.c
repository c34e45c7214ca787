/* Where a table starts, and which column is which. */
#include "io/table/table_parts.h"

#include <stdlib.h>
#include <string.h>

/* Instruments write up to a few hundred lines of settings above their data. */
enum { MAX_TITLE_LINES = 2000 };
/* In the order in which they are tried. A space stands for any run of spaces and tabs. */
static const char DELIMITERS[] = "\t; ,|";

static bool cells_are_header(pk_table *table)
{
    for (size_t i = 0; i < table->column_count; i++) {
        table->places[i] = pk_table_find_heading(table, &table->columns[i]);
        if (table->columns[i].required && table->places[i] == ABSENT)
            return false;
    }
    return table->cell_count;
}

static bool cells_are_numbers(pk_table *table)
{
    for (size_t i = 0; i < table->column_count; i++) {
        const pk_column *column = &table->columns[i];
        size_t place = (size_t)column->position - 1;
        table->places[i] = place < table->cell_count ? place : ABSENT;
        if (column->required && (place >= table->cell_count || !pk_table_is_number(table->cells[place])))
            return false;
    }
    return table->cell_count;
}

/* Leaves the cells as the first delimiter under which they pass the test cuts them. PK_END if there is none.
 */
static pk_status try_delimiters(pk_table *table, const char *line, bool (*test)(pk_table *), pk_error *error)
{
    for (const char *delimiter = DELIMITERS; *delimiter; delimiter++) {
        /* Names may hold spaces, so a header is cut at them last. */
        char tried = *delimiter;
        if (test == cells_are_header && (tried == ' ' || tried == '|'))
            tried = tried == ' ' ? '|' : ' ';
        PK_TRY(pk_table_split_copy(table, &table->trial, line, tried, error));
        if (test(table)) {
            table->delimiter = tried;
            table->width = table->cell_count;
            return PK_OK;
        }
    }
    return PK_END;
}

static pk_status keep_header(pk_table *table, pk_error *error)
{
    pk_buffer_free(&table->header);
    table->header = table->trial;
    table->trial = (pk_buffer){0};
    table->headings = calloc(table->width + 1, sizeof *table->headings);
    if (!table->headings)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < table->width; i++)
        table->headings[i] = table->cells[i].text;
    /* In "# mz intensity" the mark heads no column. */
    if (table->delimiter == ' ' && table->width && strcmp(table->cells[0].text, "#") == 0) {
        memmove(table->headings, table->headings + 1, table->width-- * sizeof *table->headings);
        for (size_t i = 0; i < table->column_count; i++)
            table->places[i] -= table->places[i] != ABSENT;
    }
    return pk_table_read_headings(table, error);
}

static pk_status fail_without_header(const pk_table *table, const char *where, pk_error *error)
{
    pk_buffer names = {0};
    for (const pk_column *column = table->columns; column < table->columns + table->column_count; column++)
        if (column->required)
            pk_buffer_printf(&names, "%s'%.*s'", names.size ? " and " : "", (int)strcspn(column->names, "|"),
                             column->names);
    pk_error_set(error, PK_ERROR_DATA, "%s: found no table with columns named %s%s", table->source->name,
                 pk_buffer_string(&names), where);
    pk_buffer_free(&names);
    return PK_ERROR_DATA;
}

/* Numbers came before any known header. The line above them may be a title, but neither a damaged row nor a
 * header that leaves in doubt which column is which. */
static pk_status check_line_above(pk_table *table, const char *line, size_t number, pk_error *error)
{
    PK_TRY(pk_table_split_copy(table, &table->header, line, table->delimiter, error));
    if (!table->cell_count || table->cell_count > table->width)
        return PK_OK;
    if (pk_table_is_number(table->cells[0]) ||
        (*line == '#' && !pk_table_is_comment(line, table->delimiter)) ||
        (table->cell_count == table->width && pk_table_is_number(table->cells[table->width - 1]) &&
         strchr("0123456789", *line) && table->delimiter != ' '))
        return PK_FAIL(error, PK_ERROR_DATA, "%s: line %zu: '%.60s' is not a row of numbers",
                       table->source->name, number, line);
    size_t placed = 0;
    bool misplaced = false;
    for (size_t i = 0; i < table->column_count; i++) {
        size_t place = pk_table_find_heading(table, &table->columns[i]);
        placed += table->columns[i].required;
        misplaced |= place != ABSENT && place != table->places[i];
    }
    bool is_header = table->cell_count == table->width && (table->delimiter != ' ' || misplaced);
    return is_header && (misplaced || table->width > placed) ? fail_without_header(table, "", error) : PK_OK;
}

static pk_status start_at_row(pk_table *table, char *line, pk_error *error)
{
    table->line = line;
    table->row_waits = true;
    table->below_header = false;
    return pk_table_split_copy(table, &table->trial, line, table->delimiter, error);
}

static pk_status start_without_header(pk_table *table, char *line, size_t above, size_t number,
                                      pk_error *error)
{
    if (table->title.size) {
        table->title.data[table->title.size - 1] = '\0';
        PK_TRY(check_line_above(table, table->title.data + above, number, error));
        table->title.data[table->title.size - 1] = '\n';
    }
    return start_at_row(table, line, error);
}

static bool cells_start_with_number(pk_table *table)
{
    return table->cell_count > 1 && pk_table_is_number(table->cells[0]);
}

/* Makes the last title line, which starts at `above`, the header, if it stands over a row and passes the
 * table's own test. PK_END if not. */
static pk_status start_below_title(pk_table *table, char *line, size_t above, pk_error *error)
{
    if (!table->is_header || !table->title.size)
        return PK_END;
    PK_TRY(try_delimiters(table, line, cells_start_with_number, error));
    table->title.data[table->title.size - 1] = '\0';
    PK_TRY(pk_table_split_copy(table, &table->trial, table->title.data + above, table->delimiter, error));
    table->title.data[table->title.size - 1] = '\n';
    bool fits =
        table->delimiter == ' ' ? table->cell_count == table->width : table->cell_count >= table->width;
    if (!fits || !table->is_header(table))
        return PK_END;
    for (size_t i = 0; i < table->column_count; i++)
        table->places[i] = pk_table_find_heading(table, &table->columns[i]);
    table->width = table->cell_count;
    table->title.size = above;
    table->title.data[above] = '\0';
    PK_TRY(keep_header(table, error));
    return start_at_row(table, line, error);
}

/* East Asian keyboards give full-width brackets, which may hold a unit. */
static void narrow_brackets(char *line)
{
    static const char WIDE[] = "\x88\x89\xbb\xbd", NARROW[] = "()[]";
    char *end = line;
    for (const char *at = line; *at; end++) {
        const char *wide = at[0] == '\xef' && at[1] == '\xbc' && at[2] ? strchr(WIDE, at[2]) : NULL;
        *end = (char)(wide ? NARROW[wide - WIDE] : *at);
        at += wide ? 3 : 1;
    }
    *end = '\0';
}

pk_status pk_table_find_start(pk_table *table, pk_error *error)
{
    size_t above = 0, above_number = 0;
    for (size_t count = 0;; count++) {
        if (count > MAX_TITLE_LINES || table->title.size > PK_MAX_LINE_BYTES)
            return fail_without_header(table, " within the limit of 2000 title lines", error);
        char *line = count ? NULL : table->line;
        pk_status status = line ? PK_OK : pk_source_line(table->source, &line, NULL, error);
        if (status == PK_END)
            break;
        PK_TRY(status);
        if (!line[strspn(line, DELIMITERS)])
            continue;
        narrow_brackets(line);
        if ((status = try_delimiters(table, line, cells_are_header, error)) != PK_END)
            return status == PK_OK ? keep_header(table, error) : status;
        if ((status = start_below_title(table, line, above, error)) != PK_END)
            return status;
        if ((status = try_delimiters(table, line, cells_are_numbers, error)) != PK_END)
            return status == PK_OK ? start_without_header(table, line, above, above_number, error) : status;
        above = table->title.size;
        above_number = table->source->line;
        pk_buffer_printf(&table->title, "%s\n", line);
        PK_TRY(pk_buffer_status(&table->title, error));
    }
    return table->title.size ? fail_without_header(table, "", error)
                             : PK_FAIL(error, PK_ERROR_DATA, "%s: the file is empty", table->source->name);
}

pk_status pk_table_restart(pk_table *table, pk_error *error)
{
    free(table->headings);
    free(table->factors);
    table->headings = NULL;
    table->factors = NULL;
    table->point = '\0';
    table->is_comma_sure = false;
    table->gap = PK_NO_GAP;
    pk_buffer_clear(&table->title);
    pk_buffer_clear(&table->comment);
    return pk_table_find_start(table, error);
}
