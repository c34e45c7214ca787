/* Writing spectra, one after another, in any format that peakline writes. */
#ifndef PEAKLINE_WRITER_H
#define PEAKLINE_WRITER_H

#include "peakline/spectrum.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pk_writer pk_writer;

/* `format` is such as "mzML" or "mgf", or NULL to go by the extension. A name that ends in .gz is compressed,
 * and "-" is standard output. Free the writer with pk_writer_free. */
PK_API pk_status pk_writer_open(const char *path, const char *format, pk_writer **writer, pk_error *error);
/* A spectrum that is refused for its values is left out, and the writer may go on. */
PK_API pk_status pk_writer_add(pk_writer *writer, const pk_spectrum_input *spectrum, pk_error *error);
/* Call it once, after the last spectrum. Only then does the file appear. */
PK_API pk_status pk_writer_finish(pk_writer *writer, pk_error *error);
/* Discards a file that was not finished. */
PK_API void pk_writer_free(pk_writer *writer);

/* What the format could not hold, as one line; NULL if it held all. It lasts until the next call. */
PK_API const char *pk_writer_warning(pk_writer *writer);

#ifdef __cplusplus
}
#endif

#endif
