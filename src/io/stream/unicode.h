/* Text encodings. Inside the library all text is UTF-8. */
#ifndef PK_IO_STREAM_UNICODE_H
#define PK_IO_STREAM_UNICODE_H

#include "core/buffer.h"

/* The bytes of the well-formed character at the start of [text, end); 0 if there is none. */
size_t pk_utf8_length(const char *text, const char *end);
bool pk_is_utf8(const char *text, size_t size);

unsigned pk_windows1252_character(unsigned char byte);
void pk_append_windows1252(pk_buffer *out, const char *text, size_t size);
/* Converts whole characters, and returns how many bytes they took. */
size_t pk_append_utf16(pk_buffer *out, const char *text, size_t size, bool big_endian);

#endif
