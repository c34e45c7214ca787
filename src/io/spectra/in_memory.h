/* Spectra from a caller's arrays, and a reader over them. */
#ifndef PK_IO_SPECTRA_IN_MEMORY_H
#define PK_IO_SPECTRA_IN_MEMORY_H

#include "io/spectra/reader.h"
#include "peakline/spectrum.h"

/* Checks the input and copies it. The caller frees the spectrum, which starts zeroed, even after a failure.
 */
pk_status pk_spectrum_from_input(const pk_spectrum_input *input, pk_spectrum *spectrum, pk_error *error);

/* A zeroed struct is empty. */
typedef struct pk_spectrum_list {
    pk_spectrum *items;
    size_t count, capacity;
} pk_spectrum_list;

pk_status pk_spectrum_list_add(pk_spectrum_list *list, const pk_spectrum_input *input, pk_error *error);
void pk_spectrum_list_free(pk_spectrum_list *list);

/* The list must outlive the reader. `name` is for messages. */
pk_status pk_read_spectrum_list(const pk_spectrum_list *list, const char *name, pk_reader **reader,
                                pk_error *error);

#endif
