#include "io/xml/xml.h"

#include "io/stream/unicode.h"
#include "io/xml/xml_encoding.h"

#include <string.h>

static const char WHITE_SPACE[] = " \t\r\n";

static void stop_unless_ok(pk_xml_parser *parser, pk_status status)
{
    parser->status = status;
    if (status != PK_OK)
        XML_StopParser(parser->expat, XML_FALSE);
}

static const char *local_name(const char *name)
{
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

static void on_start(void *context, const char *name, const char **attributes)
{
    pk_xml_parser *parser = context;
    if (parser->status != PK_OK)
        return;
    pk_buffer_clear(&parser->text);
    if (++parser->depth > PK_MAX_XML_DEPTH)
        stop_unless_ok(parser, PK_FAIL(parser->error, PK_ERROR_DATA,
                                       "elements are nested deeper than the limit of %d", PK_MAX_XML_DEPTH));
    else if (parser->handler.start)
        stop_unless_ok(parser, parser->handler.start(parser->handler.context, local_name(name), attributes,
                                                     parser->error));
}

static void on_end(void *context, const char *name)
{
    pk_xml_parser *parser = context;
    pk_buffer *text = &parser->text;
    if (parser->status != PK_OK)
        return;
    parser->depth--;
    while (text->size && (unsigned char)text->data[text->size - 1] <= ' ')
        text->data[--text->size] = '\0';
    if (text->failed)
        stop_unless_ok(parser, PK_FAIL_MEMORY(parser->error));
    else if (parser->handler.end)
        stop_unless_ok(parser, parser->handler.end(parser->handler.context, local_name(name),
                                                   pk_buffer_string(text), parser->error));
    pk_buffer_clear(text);
}

static void on_text(void *context, const char *text, int length)
{
    pk_xml_parser *parser = context;
    for (; length && !parser->text.size && (unsigned char)*text <= ' '; length--)
        text++;
    if (length)
        pk_buffer_append(&parser->text, text, (size_t)length);
}

/* Entities can only be declared in an internal subset; an external one is never fetched. */
static void on_doctype(void *context, const char *name, const char *system, const char *public,
                       int has_subset)
{
    pk_xml_parser *parser = context;
    (void)name, (void)system, (void)public;
    if (has_subset)
        stop_unless_ok(parser, PK_FAIL(parser->error, PK_ERROR_DATA,
                                       "a DOCTYPE that declares entities or elements is not allowed"));
}

pk_status pk_xml_begin(pk_xml_parser *parser, const pk_xml_handler *handler, const char *name,
                       const char *encoding, pk_error *error)
{
    if (!parser->expat)
        parser->expat = XML_ParserCreate(encoding);
    else if (!XML_ParserReset(parser->expat, encoding))
        return PK_FAIL_MEMORY(error);
    if (!parser->expat)
        return PK_FAIL_MEMORY(error);
    pk_buffer_clear(&parser->text);
    *parser =
        (pk_xml_parser){.expat = parser->expat, .handler = *handler, .name = name, .text = parser->text};
    /* The address is random enough, and saves a system call for each spectrum. */
#if XML_MAJOR_VERSION * 100 + XML_MINOR_VERSION >= 208
    XML_SetHashSalt16Bytes(parser->expat,
                           (const uint8_t *)(uint64_t[]){(uintptr_t)parser->expat, (uintptr_t)&parser});
#else
    XML_SetHashSalt(parser->expat, (unsigned long)(uintptr_t)parser->expat);
#endif
    XML_SetUserData(parser->expat, parser);
    XML_SetElementHandler(parser->expat, on_start, on_end);
    XML_SetCharacterDataHandler(parser->expat, on_text);
    XML_SetStartDoctypeDeclHandler(parser->expat, on_doctype);
    XML_SetUnknownEncodingHandler(parser->expat, pk_xml_describe_encoding, NULL);
    return PK_OK;
}

static pk_status explain(const pk_xml_parser *parser, pk_error *error)
{
    enum XML_Error code = XML_GetErrorCode(parser->expat);
    if (code == XML_ERROR_NO_MEMORY)
        return PK_FAIL_MEMORY(error);
    if (code == XML_ERROR_NO_ELEMENTS || code == XML_ERROR_UNCLOSED_TOKEN || code == XML_ERROR_PARTIAL_CHAR)
        return PK_FAIL(error, PK_ERROR_DATA, "the file is truncated");
    int offset = 0, size = 0;
    const char *bytes = XML_GetInputContext(parser->expat, &offset, &size);
    if (code == XML_ERROR_INVALID_TOKEN && bytes && offset < size && bytes[offset] & 0x80)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "the text is not in the encoding that the file declares; save the file as UTF-8");
    return PK_FAIL(error, PK_ERROR_DATA, "damaged XML: %s", XML_ErrorString(code));
}

pk_status pk_xml_feed(pk_xml_parser *parser, const char *text, size_t size, bool last, pk_error *error)
{
    enum { PIECE = 1 << 28 }; /* expat counts in int */
    parser->error = error;
    for (; size > PIECE; text += PIECE, size -= PIECE)
        if (XML_Parse(parser->expat, text, PIECE, false) != XML_STATUS_OK)
            break;
    if (size <= PIECE && XML_Parse(parser->expat, text, (int)size, last) == XML_STATUS_OK)
        return PK_OK;
    if (parser->status == PK_OK)
        parser->status = explain(parser, error);
    if (parser->status != PK_END)
        pk_error_prefix(error, "%s: line %zu", parser->name,
                        parser->lines_skipped + (size_t)XML_GetCurrentLineNumber(parser->expat));
    return parser->status;
}

void pk_xml_parser_free(pk_xml_parser *parser)
{
    if (parser->expat)
        XML_ParserFree(parser->expat);
    pk_buffer_free(&parser->text);
    parser->expat = NULL;
}

pk_status pk_xml_read(pk_source *source, const pk_xml_handler *handler, pk_error *error)
{
    char encoding[PK_ENCODING_BYTES];
    PK_TRY(pk_xml_prepare(source, encoding, error));
    pk_xml_parser parser = {0};
    pk_status status = pk_xml_begin(&parser, handler, source->name, encoding, error);
    parser.lines_skipped = source->line;
    for (bool last = false; status == PK_OK && !last;) {
        status = pk_source_fill(source, 1, error);
        last = source->ended;
        if (status == PK_OK)
            status = pk_xml_feed(&parser, source->data, source->size, last, error);
        pk_source_skip(source, source->size, 0);
    }
    pk_xml_parser_free(&parser);
    return status;
}

pk_status pk_xml_read_file(const char *path, const pk_xml_handler *handler, pk_error *error)
{
    pk_source *source;
    PK_TRY(pk_source_open(path, &source, error));
    pk_status status = pk_xml_read(source, handler, error);
    pk_source_close(source);
    return status;
}

const char *pk_xml_attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (**attributes == *name && strcmp(*attributes, name) == 0)
            return attributes[1];
    return NULL;
}

bool pk_xml_root_is(const char *text, const char *name)
{
    for (text += strspn(text, WHITE_SPACE); *text == '<' && (text[1] == '?' || text[1] == '!');) {
        const char *end = strstr(text, strncmp(text, "<!--", 4) == 0 ? "-->" : ">");
        text = end ? strchr(end, '<') : NULL;
        if (!text)
            return false;
    }
    if (*text++ != '<')
        return false;
    size_t length = strcspn(text, " \t\r\n/>"), wanted = strlen(name);
    return length >= wanted && strncmp(text + length - wanted, name, wanted) == 0 &&
           (length == wanted || text[length - wanted - 1] == ':');
}

static const char *escape_for(char character)
{
    switch (character) {
    case '<':
        return "&lt;";
    case '>':
        return "&gt;";
    case '&':
        return "&amp;";
    case '"':
        return "&quot;";
    case '\t':
        return "&#9;";
    case '\n':
        return "&#10;";
    case '\r':
        return "&#13;";
    default:
        return "\xef\xbf\xbd";
    }
}

/* Passes the ASCII that needs no escape. */
static const char *pass_plain(const char *text)
{
    static const bool MARKUP[UINT8_MAX + 1] = {['<'] = true, ['>'] = true, ['&'] = true, ['"'] = true};
    while ((signed char)*text >= ' ' && !MARKUP[(unsigned char)*text])
        text++;
    return text;
}

void pk_buffer_xml(pk_buffer *out, const char *text)
{
    const char *end = text + strlen(text), *plain = text;
    while ((text = pass_plain(text)) < end) {
        char next = *text;
        size_t length = next & 0x80 ? pk_utf8_length(text, end) : 0;
        /* U+FFFE and U+FFFF are well-formed UTF-8, but no characters of XML. */
        if (length == 3 && next == '\xef' && text[1] == '\xbf' && (unsigned char)text[2] >= 0xBE)
            length = 0;
        text += length;
        if (!length) {
            pk_buffer_append(out, plain, (size_t)(text - plain));
            pk_buffer_text(out, escape_for(next));
            plain = ++text;
        }
    }
    pk_buffer_append(out, plain, (size_t)(end - plain));
}

void pk_buffer_attribute(pk_buffer *out, const char *name, const char *value)
{
    const char *rest = pass_plain(value);
    size_t name_size = strlen(name), plain = (size_t)(rest - value), size = 1 + name_size + 2 + plain;
    char *at = pk_buffer_room(out, size);
    if (!at)
        return;
    *at++ = ' ';
    at = mempcpy(at, name, name_size);
    *at++ = '=';
    *at++ = '"';
    memcpy(at, value, plain);
    pk_buffer_advance(out, size);
    if (*rest)
        pk_buffer_xml(out, rest);
    pk_buffer_char(out, '"');
}
