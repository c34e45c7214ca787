/* Outputs that belong together. Each waits without a name once it is whole, and all take their places at
 * once, so that a failure never leaves new files beside old ones. */
#ifndef PK_IO_STREAM_OUTPUT_GROUP_H
#define PK_IO_STREAM_OUTPUT_GROUP_H

#include "core/buffer.h"

#include <signal.h>

/* A zeroed struct is empty. It serves one thread at a time. */
typedef struct pk_output_group {
    struct pk_waiting_file *files;
    size_t count, capacity;
} pk_output_group;

/* Takes over a descriptor of a nameless file beside `place`, even if it fails. `name` is for messages. */
pk_status pk_output_group_add(pk_output_group *group, int file, const char *place, const char *name,
                              pk_error *error);
/* Moves all files from one group to another. */
pk_status pk_output_group_merge(pk_output_group *group, pk_output_group *from, pk_error *error);
/* If `status` is PK_OK or PK_SOME_FAILED, puts all files in their places, or fails and replaces none.
 * Otherwise they are discarded and `status` stands. The group is empty afterwards. */
pk_status pk_output_group_finish(pk_output_group *group, pk_status status, pk_error *error);

/* Appends the absolute path at which a file of this name would appear. Links are followed. */
void pk_append_place(pk_buffer *place, const char *path);
/* Whether both name one regular file. */
bool pk_is_same_file(const char *one, const char *other);
/* Fails if `path` is a regular file that is write-protected. That holds for root too. */
pk_status pk_check_writable(const char *path, pk_error *error);

/* Has signals wait while a temporary file has a name. Returns the mask to restore. */
sigset_t pk_hold_signals(void);
/* False with errno set. */
bool pk_write_all(int file, const void *bytes, size_t count);

#endif
