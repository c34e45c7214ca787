#include "io/stream/unicode.h"

enum { HIGH_SURROGATE = 0xD800, LOW_SURROGATE = 0xDC00, SURROGATE_MASK = 0xFC00, REPLACEMENT = 0xFFFD };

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

static void append_character(pk_buffer *out, unsigned code)
{
    char bytes[4];
    size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i; i--, code >>= 6)
        bytes[i] = (char)(0x80 | (code & 0x3F));
    bytes[0] = (char)(length == 1 ? code : (0xF00U >> length) | code);
    pk_buffer_append(out, bytes, length);
}

unsigned pk_windows1252_character(unsigned char byte)
{
    /* Only these differ from Latin-1. */
    static const uint16_t FROM_0X80[] = {0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021,
                                         0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0x008D, 0x017D, 0x008F,
                                         0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                         0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178};
    return byte >= 0x80 && byte < 0xA0 ? FROM_0X80[byte - 0x80] : byte;
}

void pk_append_windows1252(pk_buffer *out, const char *text, size_t size)
{
    for (size_t i = 0; i < size; i++)
        append_character(out, pk_windows1252_character((unsigned char)text[i]));
}

static unsigned unit_at(const char *text, bool big_endian)
{
    return (unsigned)(unsigned char)text[!big_endian] << 8 | (unsigned char)text[big_endian];
}

size_t pk_append_utf16(pk_buffer *out, const char *text, size_t size, bool big_endian)
{
    size_t used = 0;
    for (; used + 2 <= size; used += 2) {
        unsigned code = unit_at(text + used, big_endian);
        if ((code & SURROGATE_MASK) == HIGH_SURROGATE) {
            if (used + 4 > size)
                break;
            unsigned low = unit_at(text + used + 2, big_endian);
            if ((low & SURROGATE_MASK) == LOW_SURROGATE) {
                code = 0x10000 + ((code - HIGH_SURROGATE) << 10) + (low - LOW_SURROGATE);
                used += 2;
            }
        }
        append_character(out, (code & ~0x7FFU) == HIGH_SURROGATE ? REPLACEMENT : code);
    }
    return used;
}
