/* A spectrum in a worker, and the cells that say where a row of a task's table comes from. */
#ifndef PK_RUN_STREAM_ROWS_H
#define PK_RUN_STREAM_ROWS_H

#include "io/spectra/reader.h"
#include "io/table/table_writer.h"
#include "signal/frame.h"

typedef struct pk_stream_item {
    pk_spectrum *spectrum;
    pk_table_writer *rows; /* where the task's own table rows go; NULL when the output is not its table */
    void *result;          /* result_size zeroed bytes, which `collect` gets */
    bool unchanged;        /* set by `process` to have the spectrum written as it was read */
    const char *input;     /* the name of its file; "" if it comes from none */
    const char *spot;      /* on a MALDI plate; "" if the file names none */
    const pk_run *run;     /* NULL if it comes from no file */
    pk_frame frame;        /* its points as they were read, if they had mobilities and may have been summed */
    /* As it was read; NULL if it comes from no file. */
    const pk_record *record;
} pk_stream_item;

#define PK_ORIGIN_COLUMNS PK_TEXT_COLUMN("native_id"), PK_TEXT_COLUMN("spot")
void pk_put_origin(const pk_stream_item *item);

/* Adds the columns for the pixel and the mobility that the run has, after the task's own. `run` may be NULL.
 */
void pk_add_run_headings(pk_table_writer *table, const pk_run *run);
/* These fill those columns and end the row: of a peak or an ion that was found, whose charge may be 0, and of
 * one of the spectrum's own points. */
pk_status pk_end_row_at(const pk_stream_item *item, double mz, int charge, pk_error *error);
pk_status pk_end_row_of_point(const pk_stream_item *item, size_t point, pk_error *error);

#endif
