/* The one driver of all per-spectrum commands: for each input it opens a reader and a writer, runs the thread
 * pipeline between them, shows progress and prints the closing line. */
#ifndef CLI_STREAM_H
#define CLI_STREAM_H

#include "command.h"
#include "io/spectra/writer.h"

/* A spectrum on its way through a worker. */
typedef struct stream_item {
    pk_spectrum *spectrum;
    pk_buffer *rows;   /* where the task's own table rows go; NULL when the output is not its table */
    void *result;      /* result_size zeroed bytes, which `collect` gets */
    bool unchanged;    /* set by `process` to have the spectrum written as it was read */
    const char *input; /* the name of its file; "" if it comes from none */
    const char *spot;  /* on a MALDI plate; "" if the file names none */
} stream_item;

/* Adds the cells native_id and spot to a row of the item's table. */
void append_origin(const stream_item *item);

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

    /* For commands that copy spectra and have no `process`: sees every record, in a worker thread, and may
     * decode, crop or drop it. */
    pk_status (*inspect)(const void *context, pk_record *record, pk_codec *codec, pk_error *error);

    /* For visit_spectra: the file's warnings have been given in an earlier pass. */
    bool is_repeat;
} stream_task;

/* Returns the exit status. */
int run_stream(invocation *call, const stream_task *task);
/* The same for one input that is already open. */
pk_status stream_reader(invocation *call, const stream_task *task, pk_reader *reader, const char *output,
                        pk_error *error);
/* The same, into a writer, which it finishes. */
pk_status stream_into(invocation *call, const stream_task *task, pk_reader *reader, pk_writer *writer,
                      pk_error *error);

/* The same for one spectrum that comes from no file. Appends the summary to `line`. */
pk_status stream_spectrum(invocation *call, const stream_task *task, pk_spectrum *spectrum,
                          const char *output, pk_buffer *line, pk_error *error);

/* For commands that gather spectra instead of streaming them: runs the task over one file, with threads and a
 * progress bar, and writes nothing. `task` or its `process` may be NULL; that sees each selected mass
 * spectrum in a worker; `visit` then gets it and its result, one at a time and in input order, and may stop
 * early with PK_END. */
typedef pk_status spectrum_visitor(void *context, pk_spectrum *spectrum, void *result, pk_error *error);
pk_status visit_spectra(invocation *call, const char *path, const stream_task *task, spectrum_visitor *visit,
                        void *context, pk_error *error);

/* Says what the reader found doubtful, if anything. */
void report_reader_warning(const invocation *call, pk_reader *reader);
/* Writer options with the compression and the settings of the command. They last as long as it does. */
pk_status make_writer_options(invocation *call, const pk_write_format *format, pk_writer_options *options,
                              pk_error *error);

#endif
