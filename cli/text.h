/* Text that is put together piece by piece. A zeroed struct is empty. Once memory has run out `failed` stays
 * set, so it is checked once, at the end. */
#ifndef CLI_TEXT_H
#define CLI_TEXT_H

#include "status.h"

#include <jansson.h>

typedef struct text_buffer {
    char *data; /* NULL, or followed by a NUL */
    size_t size, capacity;
    bool failed;
} text_buffer;

void append_bytes(text_buffer *text, const char *bytes, size_t count);
void append_text(text_buffer *text, const char *piece);
void append_char(text_buffer *text, char character);
void append_format(text_buffer *text, const char *format, ...) PK_PRINTF(2, 3);
/* With a line end; `flags` are Jansson's. NULL counts as a lack of memory. */
void append_json(text_buffer *text, const json_t *value, size_t flags);

/* Never NULL. */
const char *string_of(const text_buffer *text);
/* NULL and "-" are standard output. */
pk_status save_text(const char *path, const text_buffer *text, pk_error *error);
/* Leaves it empty, and ready for use. */
void free_text(text_buffer *text);

#endif
