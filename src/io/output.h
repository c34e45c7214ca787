/* An output that appears whole or not at all: it is written beside its place, then renamed. */
#ifndef PK_IO_OUTPUT_H
#define PK_IO_OUTPUT_H

#include "core/error.h"

typedef struct pk_output pk_output;

/* NULL and "-" mean standard output. That, a device or a pipe is written directly. */
pk_status pk_output_open(const char *path, pk_output **output, pk_error *error);
pk_status pk_output_write(pk_output *output, const void *bytes, size_t count, pk_error *error);
/* Puts the file in its place. */
pk_status pk_output_commit(pk_output *output, pk_error *error);
/* Discards what was not committed. NULL is fine. */
void pk_output_free(pk_output *output);

#endif
