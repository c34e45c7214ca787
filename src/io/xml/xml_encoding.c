#include "io/xml/xml_encoding.h"

#include "io/stream/unicode.h"

#include <endian.h>
#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* What expat takes in place of a character. */
enum { NO_CHARACTER = -1, FIRST_OF_TWO = -2 };

static const char WHITE_SPACE[] = " \t\r\n";

static int convert(iconv_t converter, const char *bytes, size_t size)
{
    uint16_t character;
    char *in = (char *)bytes, *out = (char *)&character;
    size_t room = sizeof character;
    iconv(converter, NULL, NULL, NULL, NULL);
    if (iconv(converter, &in, &size, &out, &room) == (size_t)-1)
        return errno == EINVAL && in == bytes && size == 1 ? FIRST_OF_TWO : NO_CHARACTER;
    /* Some code pages hold a letter back, in case an accent follows. */
    iconv(converter, NULL, NULL, &out, &room);
    return room ? NO_CHARACTER : le16toh(character);
}

static int convert_pair(void *converter, const char *bytes)
{
    return convert(converter, bytes, 2);
}

static void close_converter(void *converter)
{
    iconv_close(converter);
}

int pk_xml_describe_encoding(void *context, const char *name, XML_Encoding *encoding)
{
    (void)context;
    *encoding = (XML_Encoding){0};
    for (int byte = 0; byte <= UINT8_MAX; byte++)
        encoding->map[byte] = byte;
    iconv_t converter = iconv_open("UTF-16LE", name);
    if ((intptr_t)converter == -1)
        return XML_STATUS_ERROR;
    /* This runs for every record, so the usual encoding asks only for the bytes in which it differs from
     * Latin-1. Five of those are unassigned, and stay Latin-1's control characters. */
    bool is_western = strcmp(name, PK_WINDOWS_1252) == 0;
    for (int byte = is_western ? 0x80 : ' '; byte <= (is_western ? 0x9F : UINT8_MAX); byte++) {
        int character = convert(converter, &(char){(char)byte}, 1);
        if (byte > INT8_MAX) {
            if (character != NO_CHARACTER || !is_western)
                encoding->map[byte] = character;
        } else if (character != byte && byte != '\\' && byte != '~') {
            /* Shift JIS has other signs for those two on paper, but Windows paths mean them as in ASCII. */
            iconv_close(converter);
            return XML_STATUS_ERROR;
        }
    }
    encoding->data = converter;
    encoding->convert = convert_pair;
    encoding->release = close_converter;
    return XML_STATUS_OK;
}

/* "" if the declaration names none. */
static void read_declared(const char *text, char name[PK_ENCODING_BYTES])
{
    const char *key = strncmp(text, "<?xml", 5) == 0 ? memmem(text, strcspn(text, ">"), "encoding", 8) : NULL;
    const char *value = key ? key + 8 + strspn(key + 8, " \t\r\n=\"'") : "";
    snprintf(name, PK_ENCODING_BYTES, "%.*s", (int)strcspn(value, "\"'?>"), value);
}

static bool is_among(const char *name, const char *const *names)
{
    while (*names && strcasecmp(name, *names) != 0)
        names++;
    return *names;
}

pk_status pk_xml_prepare(pk_source *source, char encoding[PK_ENCODING_BYTES], pk_error *error)
{
    enum { DECLARATION_BYTES = 1024 };
    /* Programs that build their XML in memory declare UTF-16, and then save UTF-8. */
    static const char *const UNICODE[] = {"", "UTF-8", "UTF8", "UTF-16", "US-ASCII", "ASCII", NULL};
    /* Files that say Latin-1 come from Windows, whose code page has signs in place of its control characters.
     */
    static const char *const LATIN[] = {"ISO-8859-1", "ISO8859-1", "ISO_8859-1",    "latin1",
                                        "latin-1",    "cp1252",    PK_WINDOWS_1252, NULL};
    PK_TRY(pk_source_fill(source, DECLARATION_BYTES, error));
    while (source->size && strchr(WHITE_SPACE, *source->data))
        pk_source_skip(source, 1, *source->data == '\n');
    PK_TRY(pk_source_fill(source, DECLARATION_BYTES, error));
    if (!source->size)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the file is empty", source->name);
    read_declared(source->data, encoding);
    /* An editor that saves as UTF-8 with a mark, or as UTF-16, leaves the old declaration standing. */
    bool unicode = source->is_marked || is_among(encoding, UNICODE);
    if (unicode || is_among(encoding, LATIN)) {
        snprintf(encoding, PK_ENCODING_BYTES, "%s", unicode ? "UTF-8" : PK_WINDOWS_1252);
        return PK_OK;
    }
    XML_Encoding trial;
    if (pk_xml_describe_encoding(NULL, encoding, &trial) != XML_STATUS_OK)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: line %zu: the encoding '%s' cannot be read; save the file as UTF-8", source->name,
                       source->line + 1, encoding);
    trial.release(trial.data);
    return PK_OK;
}
