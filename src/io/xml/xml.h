/* XML in and out. The parser is expat with a depth limit and no entities; its errors read
 * "FILE: line N: CAUSE". Element names come without their namespace prefix. */
#ifndef PK_IO_XML_XML_H
#define PK_IO_XML_XML_H

#include "io/stream/source.h"

/* The formats of the field nest about a dozen elements deep. */
enum { PK_MAX_XML_DEPTH = 100 };

#define PK_XSI_NAMESPACE "http://www.w3.org/2001/XMLSchema-instance"

/* Either step may be NULL. A step that fails only states the cause; one that returns PK_END stops the parse,
 * which then returns PK_END too. */
typedef struct pk_xml_handler {
    void *context;
    /* `attributes` holds names and values in turn, then NULL. */
    pk_status (*start)(void *context, const char *name, const char **attributes, pk_error *error);
    /* `text` is what came since the last tag, without outer white space. */
    pk_status (*end)(void *context, const char *name, const char *text, pk_error *error);
} pk_xml_handler;

/* Parses a whole file, or the rest of a source. */
pk_status pk_xml_read_file(const char *path, const pk_xml_handler *handler, pk_error *error);
pk_status pk_xml_read(pk_source *source, const pk_xml_handler *handler, pk_error *error);

/* The value, or NULL. */
const char *pk_xml_attribute(const char **attributes, const char *name);
/* Whether the name of the first element in the text, which may be just the start of a file, is `name`. */
bool pk_xml_root_is(const char *text, const char *name);

/* Appends text for an attribute or an element. What XML cannot hold becomes U+FFFD. */
void pk_buffer_xml(pk_buffer *out, const char *text);
/* Appends ` name="value"`. */
void pk_buffer_attribute(pk_buffer *out, const char *name, const char *value);

/* A parser that is fed piece by piece, and can be used again. A zeroed struct is ready for pk_xml_begin. */
typedef struct pk_xml_parser {
    struct XML_ParserStruct *expat;
    pk_xml_handler handler;
    const char *name;
    size_t lines_skipped; /* lines of the file that the parser has not been fed */
    int depth;
    pk_buffer text;
    pk_status status;
    pk_error *error;
} pk_xml_parser;

/* `name` is for messages. `encoding` overrides the document's declaration; see io/xml/xml_encoding.h. */
pk_status pk_xml_begin(pk_xml_parser *parser, const pk_xml_handler *handler, const char *name,
                       const char *encoding, pk_error *error);
pk_status pk_xml_feed(pk_xml_parser *parser, const char *text, size_t size, bool last, pk_error *error);
void pk_xml_parser_free(pk_xml_parser *parser);

#endif
