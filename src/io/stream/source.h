/* The bytes or lines of an input: a file or standard input, gzipped or not. A byte-order mark is dropped, and
 * UTF-16 arrives as UTF-8. Every error names the file. */
#ifndef PK_IO_STREAM_SOURCE_H
#define PK_IO_STREAM_SOURCE_H

#include "core/buffer.h"

/* Room for a chromosome-sized FASTA line; a file with a longer one is not text. */
enum { PK_MAX_LINE_BYTES = 64 << 20 };

/* Callers only read the fields. */
typedef struct pk_source {
    const char *name; /* for messages */
    char *data;       /* the bytes at hand, not yet consumed, followed by a NUL */
    size_t size;
    uint64_t offset;          /* of data[0], after unpacking */
    size_t line;              /* the number of the line that pk_source_line gave last */
    size_t windows1252_lines; /* how many of the lines were read as Windows-1252 */
    bool ended;               /* nothing follows the bytes at hand */
    bool is_marked;           /* as Unicode: by a byte-order mark, or by being UTF-16 */
    bool seekable;            /* a plain file, whose offsets are those of `data` */
    struct pk_source_state *state;
} pk_source;

/* "-" means standard input. */
pk_status pk_source_open(const char *path, pk_source **source, pk_error *error);
/* NULL is fine. */
void pk_source_close(pk_source *source);

/* The next line, without its LF, CRLF or CR; PK_END after the last. It is UTF-8 (a line that is not is read
 * as Windows-1252), ends with a NUL, may be changed, and lasts until the next call. `length` may be NULL. */
pk_status pk_source_line(pk_source *source, char **line, size_t *length, pk_error *error);
/* Sets a data error, "FILE: line N: ...", about the line last given. */
void pk_source_blame(const pk_source *source, pk_error *error, const char *format, ...) PK_PRINTF(3, 4);
#define PK_FAIL_AT_LINE(source, error, ...) (pk_source_blame((source), (error), __VA_ARGS__), PK_ERROR_DATA)

/* Has at least `count` bytes at hand, or all that are left. `data` may move. */
pk_status pk_source_fill(pk_source *source, size_t count, pk_error *error);
/* Consumes `count` of the bytes at hand, which hold `lines` lines. */
void pk_source_skip(pk_source *source, size_t count, size_t lines);
/* The same, and leaves them in the buffer. Most of the time a long run of bytes need not be copied. */
pk_status pk_source_take(pk_source *source, size_t count, size_t lines, pk_buffer *taken, pk_error *error);
/* For a seekable source. `line` is the number of lines before the offset. */
pk_status pk_source_seek(pk_source *source, uint64_t offset, size_t line, pk_error *error);

/* The size of the file as stored; 0 for a pipe. */
uint64_t pk_source_file_size(const pk_source *source);
/* The share of the file that has been read; negative for a pipe. */
double pk_source_progress(const pk_source *source);

/* In any case, and before a last .gz. */
bool pk_has_extension(const char *path, const char *extension);

#endif
