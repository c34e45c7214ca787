/* The rows of one table of peaks, each with the list that it belongs to. */
#ifndef PK_IO_TABLE_LIST_ROWS_H
#define PK_IO_TABLE_LIST_ROWS_H

#include "io/table/peak_lists.h"
#include "io/table/row_groups.h"

/* A zeroed struct may be closed. */
typedef struct pk_list_rows {
    pk_source *source;
    pk_table *table; /* NULL for an empty file */
    pk_row_groups groups;
    pk_dimensions dimensions;
    pk_buffer cells[PK_MAX_GROUP_COLUMNS], sample;
    size_t spot; /* the place of the spot's name */
    bool is_one_list, by_spot, is_keyed;
    size_t rows, repeated_headers;
    double last_mz;
} pk_list_rows;

/* In a table that `is_one_list`, columns such as "name" or "source" only annotate the peaks. */
pk_status pk_list_rows_open(pk_list_rows *rows, const char *path, bool is_one_list, pk_error *error);
/* PK_END after the last. `key` gets what tells the row's list apart: its id, a tab, and its `spectrum`. */
pk_status pk_list_rows_next(pk_list_rows *rows, pk_spot_peak *peak, pk_buffer *key, pk_error *error);
void pk_list_rows_close(pk_list_rows *rows);

#endif
