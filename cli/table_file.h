/* A table that a command writes cell by cell, as TSV or CSV. It appears whole or not at all. */
#ifndef CLI_TABLE_FILE_H
#define CLI_TABLE_FILE_H

#include "core/buffer.h"
#include "io/stream/output.h"

/* A zeroed struct may be freed. */
typedef struct table_file {
    pk_output *output;
    pk_buffer text;
    char delimiter;
    bool row_begun;
} table_file;

/* `format` is what --to says, or NULL to go by the extension. `header` has spaces between the names;
 * with NULL, the caller writes that row. */
pk_status table_open(table_file *table, const char *path, const char *format, const char *header,
                     pk_error *error);

void table_text(table_file *table, const char *text);
void table_integer(table_file *table, int64_t value);
/* NAN leaves the cell empty. */
void table_fixed(table_file *table, double value, int decimals);
void table_significant(table_file *table, double value, int digits);
pk_status table_end_row(table_file *table, pk_error *error);

/* Does nothing to a table that was not opened. */
pk_status table_commit(table_file *table, pk_error *error);
void table_free(table_file *table);

#endif
