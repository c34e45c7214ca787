/* Delimited tables as people save them, read by column name: tabs, semicolons, commas or spaces; quotes;
 * decimal commas; title lines above the header; blank lines and # comments; columns in any order.
 *
 *     enum { MZ, SPOT };
 *     static const pk_column COLUMNS[] = {{"mz|mass", .required = true, .position = 1}, {.names = "spot"}};
 *     pk_table_open(path, COLUMNS, 2, &table, error);
 *     while ((status = pk_table_next(table, error)) == PK_OK)
 *         pk_table_real(table, MZ, &mz, error);
 *
 * Every error names the file, and the line where there is one. */
#ifndef PK_IO_TABLE_TABLE_H
#define PK_IO_TABLE_TABLE_H

#include "io/stream/source.h"
#include "io/table/names.h"
#include "io/table/units.h"

/* What instruments and their programs call these. */
#define PK_MZ_NAMES "mz|moverz|masscharge|masstocharge|mass|centroidmass|masses|m|x"
#define PK_INTENSITY_NAMES                                                                                   \
    "intensity|intens|int|intensities|abundance|height|counts|signal|i|y|area|relint|relativeintensity"
#define PK_CHARGE_NAMES "charge|z|chargestate|ioncharge|chargez|zstate|chg|cs"
#define PK_TIME_NAMES "rt|retentiontime|rettime|rtime|tr|time"

typedef struct pk_column {
    /* The first that is there counts. Only letters and digits are compared, in any case, and not what follows
     * a bracket: "mz" finds "M/Z (Th)". */
    const char *names;
    bool required;
    /* Its place, from 1, in a table of numbers that has no header. If a required column has none, the table
     * needs a header. */
    int position;
    /* A time or a mass is converted from the unit in its heading or after its value. A time without one has
     * that of the first time column, or else is in seconds. */
    pk_quantity quantity;
} pk_column;

typedef struct pk_table pk_table;

/* `columns` must outlive the table. A column is then known by its place in that array. */
pk_status pk_table_open(const char *path, const pk_column *columns, size_t count, pk_table **table,
                        pk_error *error);
/* The same, on the rest of a source that stays the caller's. */
pk_status pk_table_attach(pk_source *source, const pk_column *columns, size_t count, pk_table **table,
                          pk_error *error);
/* NULL is fine. */
void pk_table_close(pk_table *table);

bool pk_table_has(const pk_table *table, size_t column);
/* Whether the cell at this place in the file belongs to one of the columns. */
bool pk_table_uses(const pk_table *table, size_t place);
/* The lines above the header, each with its line end. */
const char *pk_table_title(const pk_table *table);
/* For PK_FAIL_AT_LINE. */
const pk_source *pk_table_source(const pk_table *table);

/* Goes to the next row; PK_END after the last. */
pk_status pk_table_next(pk_table *table, pk_error *error);
/* Without quotes and outer spaces; "" if the cell or the column is missing. It lasts until the next row. */
const char *pk_table_text(const pk_table *table, size_t column);
/* An empty cell is an error. */
pk_status pk_table_real(pk_table *table, size_t column, double *value, pk_error *error);
pk_status pk_table_integer(pk_table *table, size_t column, int64_t *value, pk_error *error);
/* Such as 2, -2, +2 or 2+, with its sign; 0 for an empty cell. */
pk_status pk_table_charge(pk_table *table, size_t column, int *charge, pk_error *error);
/* Whether a cell is empty, or says so as R and spreadsheets do. */
bool pk_is_missing(const char *text);

/* Fails if the row is a spreadsheet's sum of those above it. */
pk_status pk_table_refuse_total(const pk_table *table, pk_error *error);

/* For tables whose columns are not known beforehand: the header's names ("" if there is no header), and the
 * cells of the row, by their place in the file, from 0. */
size_t pk_table_width(const pk_table *table);
const char *pk_table_heading(const pk_table *table, size_t place);
const char *pk_table_cell(const pk_table *table, size_t place);
pk_status pk_table_cell_real(pk_table *table, size_t place, double *value, pk_error *error);
pk_status pk_table_cell_charge(pk_table *table, size_t place, int *charge, pk_error *error);
/* The first place whose heading is one of the names, or SIZE_MAX. */
size_t pk_table_find(const pk_table *table, const char *names);

/* For a reader that takes plain rows from the source itself, between calls of pk_table_next: the place of a
 * column, the delimiter (a space for any run of blanks), and the decimal sign, which is 0 until a number has
 * shown it. */
size_t pk_table_place(const pk_table *table, size_t column);
/* What its numbers are multiplied by. */
double pk_table_factor(const pk_table *table, size_t place);
char pk_table_delimiter(const pk_table *table);
char pk_table_decimal_sign(const pk_table *table);

/* For files in which tables are joined side by side or one below the other. */

/* As pk_table_attach. A line above the numbers that lacks a required name is still the header if its cells
 * pass the test; columns are then absent unless it names them. */
typedef bool pk_header_test(const pk_table *table);
pk_status pk_table_attach_joined(pk_source *source, const pk_column *columns, size_t count,
                                 pk_header_test *is_header, pk_table **table, pk_error *error);
/* The two halves of pk_table_next. Between them, the cells may turn out to be no row. */
pk_status pk_table_advance(pk_table *table, pk_error *error);
pk_status pk_table_check_row(const pk_table *table, pk_error *error);
/* Looks for the start of another table, from the line that pk_table_advance gave last. */
pk_status pk_table_restart(pk_table *table, pk_error *error);

/* What was passed over just above the row: blank lines or comments, or even a repeat of the header. */
typedef enum pk_table_gap { PK_NO_GAP, PK_GAP_BLANK, PK_GAP_HEADER } pk_table_gap;
pk_table_gap pk_table_gap_above(const pk_table *table);
/* The comments in that gap, a line each, or "". */
const char *pk_table_comment(const pk_table *table);
bool pk_table_has_header(const pk_table *table);
/* Up to the last cell of the row that is not empty. */
size_t pk_table_cell_count(const pk_table *table);

/* Shows `visit` the present row and those within the next few megabytes, until it returns false. No row is
 * consumed or checked, so this works on a pipe. */
typedef bool pk_row_visitor(const pk_table *row, void *context);
pk_status pk_table_preview(const pk_table *table, pk_row_visitor *visit, void *context, pk_error *error);
/* With either decimal sign, as far as a preview needs it. */
bool pk_table_peek_number(const pk_table *row, size_t place, double *value);

/* Appends users' text as one cell of a TSV or CSV. An apostrophe keeps it from starting a formula. */
void pk_buffer_cell(pk_buffer *out, const char *text, char delimiter);
/* The text without that apostrophe, as the cells of a pk_table are. */
const char *pk_unguarded_text(const char *cell);

#endif
