#include "core/buffer.h"

#include "core/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool pk_buffer_grow(pk_buffer *buffer, size_t count)
{
    buffer->failed = buffer->failed || count > SIZE_MAX / 2 ||
                     !PK_RESERVE(buffer->data, buffer->capacity, buffer->size + count + 1);
    if (!buffer->failed)
        buffer->data[buffer->size] = '\0';
    return !buffer->failed;
}

void pk_buffer_append(pk_buffer *buffer, const void *bytes, size_t count)
{
    char *end = pk_buffer_room(buffer, count);
    if (end && count) {
        memcpy(end, bytes, count);
        pk_buffer_advance(buffer, count);
    }
}

void pk_buffer_text(pk_buffer *buffer, const char *text)
{
    pk_buffer_append(buffer, text, strlen(text));
}

void pk_buffer_printf(pk_buffer *buffer, const char *format, ...)
{
    enum { USUAL_LENGTH = 255 };
    for (size_t room = USUAL_LENGTH; pk_buffer_room(buffer, room);) {
        va_list arguments;
        va_start(arguments, format);
        int length = vsnprintf(buffer->data + buffer->size, room + 1, format, arguments);
        va_end(arguments);
        if (length < 0) {
            buffer->failed = true;
        } else if ((size_t)length <= room) {
            pk_buffer_advance(buffer, (size_t)length);
            return;
        }
        room = (size_t)length;
    }
}

const char *pk_buffer_string(const pk_buffer *buffer)
{
    return buffer->data ? buffer->data : "";
}

pk_status pk_buffer_status(const pk_buffer *buffer, pk_error *error)
{
    return buffer->failed ? PK_FAIL_MEMORY(error) : PK_OK;
}

void pk_buffer_clear(pk_buffer *buffer)
{
    buffer->failed = false;
    pk_buffer_restart(buffer);
}

void pk_buffer_restart(pk_buffer *buffer)
{
    buffer->size = 0;
    if (buffer->data)
        buffer->data[0] = '\0';
}

void pk_buffer_free(pk_buffer *buffer)
{
    free(buffer->data);
    *buffer = (pk_buffer){0};
}
