/* An output that appears whole or not at all. It has no name until it is committed, so a full disk, a signal
 * or a crash leaves nothing behind. A name that ends in .gz is compressed. */
#ifndef PK_IO_STREAM_OUTPUT_H
#define PK_IO_STREAM_OUTPUT_H

#include "io/stream/output_group.h"

typedef struct pk_output pk_output;

/* Where a result goes. */
typedef struct pk_destination {
    const char *path;         /* NULL and "-" mean standard output */
    struct pk_results **kept; /* if not NULL, gets a table at its commit, and no file is written */
    pk_output_group *group;   /* if not NULL, the committed file waits there for the others */
} pk_destination;

static inline pk_destination pk_to_file(const char *path)
{
    return (pk_destination){.path = path};
}

/* NULL and "-" mean standard output. That, a device or a pipe is written directly. A write-protected file is
 * refused. */
pk_status pk_output_open(const char *path, pk_output **output, pk_error *error);
/* Has the output wait in a group after its commit. NULL is none. */
void pk_output_join(pk_output *output, pk_output_group *group);
/* Both in one. */
pk_status pk_output_open_at(pk_destination to, pk_output **output, pk_error *error);
/* For a format of several files: a further one, which appears together with `owner`. Commit it first. */
pk_destination pk_output_companion(pk_output *owner, const char *path);
/* A whole output at once. */
pk_status pk_write_bytes(pk_destination to, const void *bytes, size_t size, pk_error *error);

pk_status pk_output_write(pk_output *output, const void *bytes, size_t count, pk_error *error);
/* Writes the buffer, unless it has failed, and empties it. */
pk_status pk_output_drain(pk_output *output, pk_buffer *buffer, pk_error *error);
/* Puts the file in its place, or in its group. */
pk_status pk_output_commit(pk_output *output, pk_error *error);
/* Discards what was not committed. NULL is fine. */
void pk_output_free(pk_output *output);

/* For messages. */
const char *pk_output_name(const pk_output *output);
/* The bytes written, before compression. */
uint64_t pk_output_size(const pk_output *output);

/* For formats whose start depends on their end. What would be compressed or written directly waits in a
 * temporary file until the commit. The functions below need such an output. */
pk_status pk_output_open_draft(const char *path, pk_output **output, pk_error *error);
/* A further draft that is only read back. Its errors name `owner`. */
pk_status pk_output_open_scratch(const pk_output *owner, pk_output **scratch, pk_error *error);
pk_status pk_output_read(pk_output *output, uint64_t offset, void *bytes, size_t count, pk_error *error);
pk_status pk_output_patch(pk_output *output, uint64_t offset, const void *bytes, size_t count,
                          pk_error *error);
/* Forgets all from `size` on. */
pk_status pk_output_truncate(pk_output *output, uint64_t size, pk_error *error);
/* Writes the SHA-1 of all that precedes it, in hexadecimal. */
pk_status pk_output_write_sha1(pk_output *output, pk_error *error);
/* Before the first write: has the sum kept along the way, which saves reading the file back unless it is
 * patched. */
void pk_output_expect_sha1(pk_output *output);
/* Stops keeping that sum, where it would be in vain. */
void pk_output_expect_patch(pk_output *output);
/* The draft, for a library that writes through a file name of its own. */
pk_status pk_output_descriptor(pk_output *output, int *file, pk_error *error);
/* Reports that library's failure, against the output or TMPDIR, wherever the draft lies. */
pk_status pk_output_fail_draft(const pk_output *output, const char *cause, pk_error *error);

/* TMPDIR, or else /tmp; and a file there that has no name, or -1 with errno set. */
const char *pk_temporary_folder(void);
int pk_open_temporary(void);
/* Reports that a file there could not be written. `name` is what it was needed for. */
pk_status pk_fail_temporary(const char *name, const char *cause, pk_error *error);

#endif
