/* A growing run of bytes. A zeroed struct is empty. After a failed allocation, appending does nothing and
 * `failed` stays set, so a caller checks once, at the end, with pk_buffer_status. */
#ifndef PK_CORE_BUFFER_H
#define PK_CORE_BUFFER_H

#include "core/error.h"

typedef struct pk_buffer {
    char *data; /* NULL, or followed by a NUL that `size` does not count */
    size_t size, capacity;
    bool failed;
} pk_buffer;

/* The rare half of pk_buffer_room. */
bool pk_buffer_grow(pk_buffer *buffer, size_t count);

/* Room for `count` more bytes at the end, or NULL. Say with pk_buffer_advance how many were written. */
static inline char *pk_buffer_room(pk_buffer *buffer, size_t count)
{
    if (buffer->failed || count >= buffer->capacity - buffer->size)
        return pk_buffer_grow(buffer, count) ? buffer->data + buffer->size : NULL;
    buffer->data[buffer->size] = '\0';
    return buffer->data + buffer->size;
}

static inline void pk_buffer_advance(pk_buffer *buffer, size_t count)
{
    buffer->size += count;
    buffer->data[buffer->size] = '\0';
}

static inline void pk_buffer_char(pk_buffer *buffer, char character)
{
    char *end = pk_buffer_room(buffer, 1);
    if (end) {
        *end = character;
        pk_buffer_advance(buffer, 1);
    }
}

void pk_buffer_append(pk_buffer *buffer, const void *bytes, size_t count);
void pk_buffer_text(pk_buffer *buffer, const char *text);
/* For text and integers. %f and %g follow the locale: write reals with core/number.h. */
void pk_buffer_printf(pk_buffer *buffer, const char *format, ...) PK_PRINTF(2, 3);

/* The content as a string; never NULL. */
const char *pk_buffer_string(const pk_buffer *buffer);
pk_status pk_buffer_status(const pk_buffer *buffer, pk_error *error);

/* Empties the buffer and keeps its memory. */
void pk_buffer_clear(pk_buffer *buffer);
/* The same, but `failed` stays, for scratch text that is used many times and checked once. */
void pk_buffer_restart(pk_buffer *buffer);
void pk_buffer_free(pk_buffer *buffer);

#endif
