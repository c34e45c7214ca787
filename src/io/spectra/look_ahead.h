/* Input that does not tell its size is skimmed once it has grown large, so that what is past a limit is
 * refused before time and memory go into it. Each count is a lower bound, and stops soon after `enough`. A
 * pipe cannot be skimmed, and counts as 0; so does the rest of a damaged file, of which the reader will
 * speak. */
#ifndef PK_IO_SPECTRA_LOOK_AHEAD_H
#define PK_IO_SPECTRA_LOOK_AHEAD_H

#include "io/stream/source.h"

/* The bytes before the next start or end tag of this name, not counting a tag that the source is at. With a
 * NULL name, those to the end. */
uint64_t pk_bytes_ahead(const pk_source *source, const char *element, uint64_t enough);

/* The cell that the rows of one spectrum share. */
typedef struct pk_row_key {
    const char *text;
    size_t place;
    char delimiter; /* a space stands for any white space */
} pk_row_key;

/* The lines in a row that have the key or, if that is NULL, start with a digit. */
uint64_t pk_rows_ahead(const pk_source *source, const pk_row_key *key, uint64_t enough);

#endif
