/* Text encodings. Inside the library all text is UTF-8. */
#ifndef PK_IO_STREAM_UNICODE_H
#define PK_IO_STREAM_UNICODE_H

#include "core/buffer.h"

/* The bytes of the well-formed character at the start of [text, end); 0 if there is none. */
size_t pk_utf8_length(const char *text, const char *end);
bool pk_is_utf8(const char *text, size_t size);

#define PK_WINDOWS_1252 "windows-1252"

/* These convert through iconv. */
void pk_append_windows1252(pk_buffer *out, const char *text, size_t size);
/* Converts whole characters, and returns how many bytes they took. Half a surrogate pair becomes U+FFFD. */
size_t pk_append_utf16(pk_buffer *out, const char *text, size_t size, bool big_endian);

#endif
