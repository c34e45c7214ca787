/* Comparing headings and keys as people vary them: "mz" is "M/Z (Th)". */
#ifndef PK_IO_TABLE_NAMES_H
#define PK_IO_TABLE_NAMES_H

#include "peakline/base.h"

enum { PK_MAX_NAME = 64 };

/* The letters and digits before any bracket, in lower case. Returns how many there are. */
size_t pk_simplify_name(const char *name, const char *end, char simple[PK_MAX_NAME]);
/* Whether the text up to `end` is one of the names, which are parted by '|'. */
bool pk_is_named(const char *text, const char *end, const char *names);
/* The same for a whole string. */
bool pk_is_one_of(const char *text, const char *names);

#endif
