/* The one interface for writing spectra. For spectra that come from no file:
 *
 *     pk_choose_format(path, NULL, &options.format, error);
 *     pk_writer_open_with(path, &options, &writer, error);
 *     pk_writer_put(writer, &spectrum, error); ...
 *     pk_writer_finish(writer, error);
 *     pk_writer_free(writer);
 */
#ifndef PK_IO_SPECTRA_WRITER_H
#define PK_IO_SPECTRA_WRITER_H

#include "io/spectra/reader.h"
#include "peakline/writer.h"

typedef struct pk_write_format pk_write_format;

/* The format that `name` or, if that is NULL, the path's extension stands for; TSV for standard output. */
pk_status pk_choose_format(const char *path, const char *name, const pk_write_format **format,
                           pk_error *error);
const char *pk_format_extension(const pk_write_format *format);
/* A tab for TSV, a comma for CSV, 0 for the others. */
char pk_format_delimiter(const pk_write_format *format);

/* All that it points to must outlive the writer. Only `format` is required. */
typedef struct pk_writer_options {
    const pk_write_format *format;
    pk_compression compression;
    const pk_run *run; /* of the input */

    /* The step, for the file's history: a PSI-MS data transformation, and names and values in turn, then
     * NULL. */
    const char *step_accession, *step_name;
    const char *const *settings;
    /* The spectra are results, not copies. Peak lists for a search then get every ion singly charged. */
    bool processes;
    struct pk_output_group *group; /* where the finished file waits for others, if anywhere */
} pk_writer_options;

/* NULL and "-" mean standard output. */
pk_status pk_writer_open_with(const char *path, const pk_writer_options *options, pk_writer **writer,
                              pk_error *error);
/* An empty id becomes "index=N". */
pk_status pk_writer_put(pk_writer *writer, const pk_spectrum *spectrum, pk_error *error);

/* The stages of writing: `encode` runs in any thread, `emit` is serial. */
pk_status pk_writer_encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error);
pk_status pk_writer_emit(pk_writer *writer, pk_record *record, pk_error *error);

/* Appends a sentence on what the output could not hold; false if it held all. */
bool pk_writer_describe_loss(const pk_writer *writer, pk_buffer *text);

#endif
