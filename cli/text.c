#include "text.h"

#include "peakline/frontend.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Lengthens the text, and returns where the new bytes go; NULL without memory. */
static char *extend(text_buffer *text, size_t count)
{
    size_t size = text->size + count;
    if (!text->failed && size >= text->capacity) {
        char *larger = realloc(text->data, 2 * size + 1);
        text->failed = !larger;
        text->data = larger ? larger : text->data;
        text->capacity = larger ? 2 * size + 1 : text->capacity;
    }
    if (text->failed)
        return NULL;
    text->data[text->size = size] = '\0';
    return text->data + size - count;
}

void append_bytes(text_buffer *text, const char *bytes, size_t count)
{
    char *room = extend(text, count);
    if (room)
        memcpy(room, bytes, count);
}

void append_text(text_buffer *text, const char *piece)
{
    append_bytes(text, piece, strlen(piece));
}

void append_char(text_buffer *text, char character)
{
    append_bytes(text, &character, 1);
}

void append_format(text_buffer *text, const char *format, ...)
{
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, arguments);
    text->failed |= length < 0;
    char *room = extend(text, (size_t)length);
    if (room)
        vsnprintf(room, (size_t)length + 1, format, again);
    va_end(again);
    va_end(arguments);
}

/* json_dumps can drop part of a key unseen when memory runs out. */
static int append_json_piece(const char *piece, size_t size, void *text)
{
    append_bytes(text, piece, size);
    return 0;
}

void append_json(text_buffer *text, const json_t *value, size_t flags)
{
    if (!value || json_dump_callback(value, append_json_piece, text, flags) != 0)
        text->failed = true;
    append_char(text, '\n');
}

const char *string_of(const text_buffer *text)
{
    return text->data ? text->data : "";
}

pk_status save_text(const char *path, const text_buffer *text, pk_error *error)
{
    return text->failed ? FAIL_MEMORY(error) : pk_write_file(path, string_of(text), text->size, error);
}

void free_text(text_buffer *text)
{
    free(text->data);
    *text = (text_buffer){0};
}
