/* What the search for the start of a table and the reading of its rows share. */
#ifndef PK_IO_TABLE_TABLE_PARTS_H
#define PK_IO_TABLE_TABLE_PARTS_H

#include "io/table/table.h"

static const size_t ABSENT = SIZE_MAX;

typedef struct cell {
    char *text, *end;
} cell;

struct pk_table {
    pk_source *source, *own_source;
    const pk_column *columns;
    size_t column_count, *places;
    char delimiter, point; /* the decimal sign is 0 until a number has shown it */
    bool row_waits;        /* the first row was read in search of a header */
    bool open_quote, is_comma_sure;
    bool below_header; /* the next row may be one of units */
    cell *cells;
    size_t cell_count, cell_capacity, width;
    const char **headings;
    double *factors;           /* for the numbers at each place; NULL without a header */
    pk_header_test *is_header; /* may be NULL */
    char *line;                /* the present row as the source gave it */
    pk_table_gap gap;
    pk_buffer title, trial, header, comment;
};

bool pk_table_is_comment(const char *line, char delimiter);
/* Cuts the line into cells, in place. Empty cells at its end do not count. False if memory runs out. */
bool pk_table_split(pk_table *table, char *at, char delimiter);
/* The same, on a copy of the line. */
pk_status pk_table_split_copy(pk_table *table, pk_buffer *copy, const char *line, char delimiter,
                              pk_error *error);
/* With either decimal sign. */
bool pk_table_is_number(cell text);
/* Of the cells at hand, the one that heads the column, or ABSENT. */
size_t pk_table_find_heading(const pk_table *table, const pk_column *column);
/* Once the header is known: takes its units, and refuses what it leaves in doubt. */
pk_status pk_table_read_headings(pk_table *table, pk_error *error);
/* Whether the row at hand, just below a header, names units and holds no values. If so, takes those. */
pk_status pk_table_read_units(pk_table *table, bool *is_units, pk_error *error);
/* Reads up to the header or the first row, and so finds the delimiter and the places of the columns. Starts
 * with the table's `line`, if it has one. */
pk_status pk_table_find_start(pk_table *table, pk_error *error);

#endif
