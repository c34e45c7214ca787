#include "io/stream/unicode.h"
#include "peakline/frontend.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

enum { HIGH_SURROGATE = 0xD800 };
static const char REPLACEMENT_CHARACTER[] = "\xef\xbf\xbd";

size_t pk_utf8_length(const char *text, const char *end)
{
    static const unsigned SMALLEST[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned first = (unsigned char)*text;
    if (first < 0x80)
        return 1;
    size_t length = first >= 0xF0 ? 4 : first >= 0xE0 ? 3 : 2;
    if (first < 0xC2 || first > 0xF4 || (size_t)(end - text) < length)
        return 0;
    unsigned code = first & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3F);
    }
    return code >= SMALLEST[length] && code <= 0x10FFFF && (code & ~0x7FFU) != HIGH_SURROGATE ? length : 0;
}

bool pk_is_utf8(const char *text, size_t size)
{
    for (const char *end = text + size; text < end;) {
        size_t length = pk_utf8_length(text, end);
        if (!length)
            return false;
        text += length;
    }
    return true;
}

/* Converts up to the end, an incomplete character, or one that the encoding does not define. Returns the
 * bytes that were used. */
static size_t convert(iconv_t converter, pk_buffer *out, const char *text, size_t size, bool *undefined)
{
    enum { MOST_GROWTH = 3 }; /* a euro sign takes one byte in Windows-1252, and three in UTF-8 */
    size_t left = size, room = MOST_GROWTH * size;
    char *in = (char *)text, *to = pk_buffer_room(out, room);
    *undefined = false;
    if (!to)
        return size;
    *undefined = iconv(converter, &in, &left, &to, &room) == (size_t)-1 && errno == EILSEQ;
    pk_buffer_advance(out, MOST_GROWTH * size - room);
    return size - left;
}

/* `unit` is 1 for Windows-1252 and 2 for UTF-16. */
static size_t append_converted(pk_buffer *out, const char *text, size_t size, const char *encoding,
                               size_t unit)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        out->failed = true;
        return size;
    }
    bool undefined;
    size_t used = convert(converter, out, text, size, &undefined);
    while (undefined) {
        /* Windows reads its five unassigned bytes as the control characters of the same number. */
        pk_buffer_text(out, unit == 1 ? (char[]){'\xc2', text[used], '\0'} : REPLACEMENT_CHARACTER);
        used += unit;
        used += convert(converter, out, text + used, size - used, &undefined);
    }
    iconv_close(converter);
    return used;
}

void pk_append_windows1252(pk_buffer *out, const char *text, size_t size)
{
    append_converted(out, text, size, PK_WINDOWS_1252, 1);
}

size_t pk_append_utf16(pk_buffer *out, const char *text, size_t size, bool big_endian)
{
    return append_converted(out, text, size, big_endian ? "UTF-16BE" : "UTF-16LE", 2);
}

char *pk_copy_as_utf8(const char *text)
{
    if (pk_is_utf8(text, strlen(text)))
        return strdup(text);
    pk_buffer converted = {0};
    pk_append_windows1252(&converted, text, strlen(text));
    if (converted.failed)
        pk_buffer_free(&converted);
    return converted.data;
}
