/* The one writer of results. A stage declares its columns and puts cell after cell; the rows stream into a
 * TSV or CSV, which appears whole or not at all, or gather in a pk_results.
 *
 *     static const pk_heading COLUMNS[] = {PK_TEXT_COLUMN("spot"), PK_FIXED_COLUMN("mz", 6), {0}};
 *     pk_open_table(&table, pk_to_file(path), NULL, COLUMNS, error);
 *     pk_put_text(&table, "A1");
 *     pk_put_real(&table, 1296.6848);
 *     pk_end_row(&table, error);
 *     pk_commit_table(&table, error);
 *     pk_free_table(&table);
 */
#ifndef PK_IO_TABLE_TABLE_WRITER_H
#define PK_IO_TABLE_TABLE_WRITER_H

#include "core/memory.h"
#include "core/model/results.h"
#include "io/stream/output.h"

/* A zeroed struct is not open, and may be committed and freed. */
typedef struct pk_table_writer {
    bool is_open;
    char delimiter; /* 0 for rows that are packed for a pk_results */
    pk_heading *headings;
    size_t column_count, column_capacity;
    size_t column; /* of the next cell */
    pk_buffer rows;
    pk_arena names;
    pk_output *output;
    pk_results *results, **kept;
} pk_table_writer;

/* `format` is "tsv" or "csv", or NULL to go by the extension. With NULL for `columns`, the caller adds them
 * and ends the header. Free the table even after a failure. */
pk_status pk_open_table(pk_table_writer *table, pk_destination to, const char *format,
                        const pk_heading *columns, pk_error *error);
/* The names are copied. */
void pk_add_heading(pk_table_writer *table, pk_heading heading);
void pk_add_headings(pk_table_writer *table, const pk_heading *columns);
pk_status pk_end_header(pk_table_writer *table, pk_error *error);

/* Each fills the next cell, whose column must be of its type. */
void pk_put_text(pk_table_writer *table, const char *text);
void pk_put_integer(pk_table_writer *table, int64_t value);
void pk_put_id(pk_table_writer *table, uint64_t id);
/* NAN leaves the cell empty. */
void pk_put_real(pk_table_writer *table, double value);
/* For a value that is printed with other significant digits than its column. */
void pk_put_digits(pk_table_writer *table, double value, int digits);
/* Leaves so many cells of reals empty. */
void pk_skip_cells(pk_table_writer *table, size_t count);
pk_status pk_end_row(pk_table_writer *table, pk_error *error);

/* A writer with the same columns, for a worker thread. Its rows gather in `rows`, which starts as the buffer
 * given, until pk_add_rows takes them. It owns nothing else. */
pk_table_writer pk_table_part(const pk_table_writer *table, pk_buffer rows);
/* Empties the buffer. */
pk_status pk_add_rows(pk_table_writer *table, pk_buffer *rows, pk_error *error);

pk_status pk_commit_table(pk_table_writer *table, pk_error *error);
void pk_free_table(pk_table_writer *table);

/* A whole table at once: `fill` adds the columns, ends the header and puts the rows. */
typedef pk_status pk_table_filler(const void *source, pk_table_writer *table, pk_error *error);
pk_status pk_write_table(pk_destination to, const char *format, pk_table_filler *fill, const void *source,
                         pk_error *error);
/* The filler for a pk_results. */
pk_table_filler pk_tabulate_results;

#endif
