#include "io/table/table_parts.h"

#include "io/stream/foreign.h"

#include <stdlib.h>
#include <string.h>

pk_status pk_table_attach(pk_source *source, const pk_column *columns, size_t count, pk_table **table,
                          pk_error *error)
{
    return pk_table_attach_joined(source, columns, count, NULL, table, error);
}

pk_status pk_table_attach_joined(pk_source *source, const pk_column *columns, size_t count,
                                 pk_header_test *is_header, pk_table **table, pk_error *error)
{
    *table = NULL;
    PK_TRY(pk_require_plain_text(source, "a table", error));
    pk_table *self = calloc(1, sizeof *self);
    if (!self)
        return PK_FAIL_MEMORY(error);
    *self = (pk_table){.source = source,
                       .columns = columns,
                       .column_count = count,
                       .is_header = is_header,
                       .places = calloc(count + 1, sizeof(size_t))};
    pk_status status = self->places ? pk_table_find_start(self, error) : PK_FAIL_MEMORY(error);
    if (status == PK_OK)
        *table = self;
    else
        pk_table_close(self);
    return status;
}

pk_status pk_table_open(const char *path, const pk_column *columns, size_t count, pk_table **table,
                        pk_error *error)
{
    pk_source *source;
    *table = NULL;
    PK_TRY(pk_source_open(path, &source, error));
    pk_status status = pk_table_attach(source, columns, count, table, error);
    if (status == PK_OK)
        (*table)->own_source = source;
    else
        pk_source_close(source);
    return status;
}

void pk_table_close(pk_table *table)
{
    if (!table)
        return;
    pk_source_close(table->own_source);
    pk_buffer_free(&table->title);
    pk_buffer_free(&table->trial);
    pk_buffer_free(&table->header);
    pk_buffer_free(&table->comment);
    free(table->places);
    free(table->cells);
    free(table->headings);
    free(table->factors);
    free(table);
}

static bool repeats_header(const pk_table *table)
{
    bool same = table->headings && table->cell_count == table->width;
    for (size_t i = 0; same && i < table->width; i++)
        same = *table->cells[i].text == *table->headings[i] &&
               strcmp(table->cells[i].text, table->headings[i]) == 0;
    return same;
}

/* Where blanks separate the cells, a row with fewer than the header has words may mean a heading of two
 * words. A column that is wanted after one that is not could then be at another place. */
static bool has_doubtful_columns(const pk_table *table)
{
    if (table->delimiter != ' ' || !table->headings || table->cell_count >= table->width)
        return false;
    size_t unknown = 0;
    while (unknown < table->cell_count && pk_table_uses(table, unknown))
        unknown++;
    for (size_t column = 0; column < table->column_count; column++)
        if (table->places[column] > unknown && table->places[column] < table->cell_count)
            return true;
    return false;
}

/* They are a row, unless they are none, the header again, or the units below it. */
static pk_status judge_cells(pk_table *table, pk_error *error)
{
    bool is_units = false;
    if (repeats_header(table)) {
        table->gap = PK_GAP_HEADER;
        table->below_header = true;
    } else if (table->cell_count) {
        if (table->below_header)
            PK_TRY(pk_table_read_units(table, &is_units, error));
        table->below_header = false;
        table->row_waits = !is_units;
    }
    return PK_OK;
}

pk_status pk_table_advance(pk_table *table, pk_error *error)
{
    enum { MOST_COMMENT_BYTES = 1 << 16 };
    static const char BYTE_ORDER_MARK[] = "\xef\xbb\xbf";
    if (table->gap)
        pk_buffer_clear(&table->comment);
    table->gap = PK_NO_GAP;
    while (!table->row_waits) {
        PK_TRY(pk_source_line(table->source, &table->line, NULL, error));
        /* Each of several joined files may bring its own. */
        if (strncmp(table->line, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0)
            table->line += strlen(BYTE_ORDER_MARK);
        if (pk_table_is_comment(table->line, table->delimiter)) {
            if (table->comment.size < MOST_COMMENT_BYTES)
                pk_buffer_printf(&table->comment, "%s\n", table->line);
            PK_TRY(pk_buffer_status(&table->comment, error));
        } else {
            PK_TRY(pk_table_split_copy(table, &table->trial, table->line, table->delimiter, error));
            PK_TRY(judge_cells(table, error));
        }
        if (!table->row_waits && !table->gap)
            table->gap = PK_GAP_BLANK;
    }
    table->row_waits = false;
    return PK_OK;
}

pk_status pk_table_check_row(const pk_table *table, pk_error *error)
{
    if (table->open_quote)
        return PK_FAIL_AT_LINE(table->source, error, "a quote is not closed");
    /* A further cell can be half of a number with a decimal comma, or a row that lost its line end. */
    if (table->cell_count > table->width && (table->headings || table->delimiter == ','))
        return PK_FAIL_AT_LINE(table->source, error, "%zu cells in a table of %zu columns", table->cell_count,
                               table->width);
    if (has_doubtful_columns(table))
        return PK_FAIL_AT_LINE(table->source, error,
                               "%zu cells under a header of %zu words leave in doubt which column is which; "
                               "give each column a name of one word, or separate them with tabs",
                               table->cell_count, table->width);
    return PK_OK;
}

/* A quoted cell may hold line breaks. A line that has a row's cells before any quote is a row, though. */
static bool carries_quote_on(const pk_table *table)
{
    const char *next = table->source->data;
    size_t delimiters = 0, length = strcspn(next, "\"\r\n");
    for (size_t i = 0; i < length; i++)
        delimiters += next[i] == table->delimiter;
    return table->headings && strchr(next, '"') && delimiters + 1 < table->width;
}

static pk_status join_quoted_lines(pk_table *table, pk_error *error)
{
    enum { MOST_LINES = 50, LOOK_AHEAD = 4096 };
    pk_buffer row = {0};
    pk_buffer_text(&row, table->line);
    pk_status status = PK_OK;
    for (size_t lines = 0; status == PK_OK && table->open_quote && lines < MOST_LINES; lines++) {
        if ((status = pk_source_fill(table->source, LOOK_AHEAD, error)) != PK_OK ||
            !carries_quote_on(table) ||
            (status = pk_source_line(table->source, &table->line, NULL, error)) != PK_OK)
            break;
        pk_buffer_printf(&row, " %s", table->line);
        status = row.failed ? PK_FAIL_MEMORY(error)
                            : pk_table_split_copy(table, &table->trial, row.data, table->delimiter, error);
    }
    pk_buffer_free(&row);
    return status;
}

pk_status pk_table_next(pk_table *table, pk_error *error)
{
    PK_TRY(pk_table_advance(table, error));
    if (table->open_quote)
        PK_TRY(join_quoted_lines(table, error));
    return pk_table_check_row(table, error);
}

pk_table_gap pk_table_gap_above(const pk_table *table)
{
    return table->gap;
}

const char *pk_table_comment(const pk_table *table)
{
    return pk_buffer_string(&table->comment);
}

bool pk_table_has_header(const pk_table *table)
{
    return table->headings;
}

size_t pk_table_cell_count(const pk_table *table)
{
    return table->cell_count;
}

const char *pk_table_cell(const pk_table *table, size_t place)
{
    return place < table->cell_count ? table->cells[place].text : "";
}

const char *pk_table_text(const pk_table *table, size_t column)
{
    return pk_table_cell(table, table->places[column]);
}

bool pk_table_has(const pk_table *table, size_t column)
{
    return table->places[column] != ABSENT;
}

bool pk_table_uses(const pk_table *table, size_t place)
{
    for (size_t column = 0; column < table->column_count; column++)
        if (table->places[column] == place)
            return true;
    return false;
}

const char *pk_table_title(const pk_table *table)
{
    return pk_buffer_string(&table->title);
}

const pk_source *pk_table_source(const pk_table *table)
{
    return table->source;
}

pk_status pk_table_refuse_total(const pk_table *table, pk_error *error)
{
    const char *label = pk_table_cell(table, 0);
    if (strcasecmp(label, "total") == 0 || strcasecmp(label, "sum") == 0)
        return PK_FAIL_AT_LINE(pk_table_source(table), error, "the row '%s' sums up the others; remove it",
                               label);
    return PK_OK;
}

size_t pk_table_width(const pk_table *table)
{
    return table->width;
}

const char *pk_table_heading(const pk_table *table, size_t place)
{
    return table->headings && place < table->width ? table->headings[place] : "";
}

size_t pk_table_place(const pk_table *table, size_t column)
{
    return table->places[column];
}

char pk_table_delimiter(const pk_table *table)
{
    return table->delimiter;
}

char pk_table_decimal_sign(const pk_table *table)
{
    return table->point;
}
