/* Input that does not tell its size is skimmed once it has grown large, so that what is past a limit is
 * refused before time and memory go into it. Each count is a lower bound, and stops soon after `enough`. A
 * pipe cannot be skimmed, and counts as 0; so does the rest of a damaged file, of which the reader will
 * speak. */
#ifndef PK_IO_LOOK_AHEAD_H
#define PK_IO_LOOK_AHEAD_H

#include "io/source.h"

/* The bytes before the next start or end tag of this name, not counting a tag that the source is at. With a
 * NULL name, those to the end. */
uint64_t pk_bytes_ahead(const pk_source *source, const char *element, uint64_t enough);

/* The lines in a row that start with `key` or, if that is "", with a digit. */
uint64_t pk_rows_ahead(const pk_source *source, const char *key, uint64_t enough);

#endif
