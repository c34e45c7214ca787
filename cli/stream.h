/* The one driver of all per-spectrum commands: for each input it opens a reader and a writer, runs the thread
 * pipeline between them, shows progress and prints the closing line. */
#ifndef CLI_STREAM_H
#define CLI_STREAM_H

#include "command.h"
#include "core/spectrum.h"

/* A spectrum on its way through a worker. */
typedef struct stream_item {
    pk_spectrum *spectrum;
    pk_buffer *rows; /* where the task's own table rows go; NULL when the output is not its table */
    void *result;    /* result_size zeroed bytes, which `collect` gets */
    bool unchanged;  /* set by `process` to have the spectrum written as it was read */
} stream_item;

typedef struct stream_task {
    void *context; /* handed to every step; workers must only read it */

    /* The step as recorded in mzML, with the command's settings: a PSI-MS data transformation. */
    const char *step_accession, *step_name;

    /* Tab-separated names of the task's own table. NULL: a table lists the points of the spectra. */
    const char *table_header;

    /* Whether to process a spectrum, going by all but its arrays. The others, and what is no mass spectrum,
     * pass through undecoded, or are left out of the task's own table. NULL: all. */
    bool (*selects)(const void *context, const pk_spectrum *spectrum);

    /* In a worker thread, with that thread's scratch, which starts zeroed. It either appends rows or changes
     * the spectrum. The driver adds file and spectrum to an error. */
    pk_status (*process)(const void *context, void *scratch, stream_item *item, pk_error *error);
    size_t scratch_size;
    void (*free_scratch)(void *scratch);

    /* One at a time and in input order, adds a processed spectrum's result to the input's totals, which start
     * zeroed. */
    void (*collect)(void *totals, const void *result);
    size_t result_size, totals_size;

    /* After each input: appends what was found, such as "; 12 ions", to the closing line. */
    void (*summarise)(invocation *call, const void *totals, pk_buffer *line);
} stream_task;

/* Returns the exit status. */
int run_stream(invocation *call, const stream_task *task);

#endif
