/* SHA-256 sums of a step's inputs, as they are stored. */
#ifndef CLI_CHECKSUM_H
#define CLI_CHECKSUM_H

#include "status.h"

typedef struct checksum {
    char sha256[65];
    uint64_t bytes;
} checksum;

/* Of a file, or of "-" where that is a file. A folder's sum is that of a line "SUM  NAME" for each entry that
 * is not hidden, in the order of their bytes. False for what cannot be read, or can be read only once. */
bool checksum_path(const char *path, checksum *sum);

/* Sums a pipe on standard input while the command reads it. */
typedef struct input_tap input_tap;

/* *started is NULL if standard input is no pipe. */
pk_status start_input_tap(input_tap **started, pk_error *error);
/* Frees the tap. With `wait` it reads what the command left. PK_END if it has not seen the end. */
pk_status finish_input_tap(input_tap *tap, bool wait, checksum *sum, pk_error *error);

#endif
