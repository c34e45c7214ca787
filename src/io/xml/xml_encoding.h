/* The encoding that an XML file declares. Those that expat lacks come from iconv. */
#ifndef PK_IO_XML_XML_ENCODING_H
#define PK_IO_XML_XML_ENCODING_H

#include "io/stream/source.h"

#include <expat.h>

enum { PK_ENCODING_BYTES = 48 };

/* Skips white space before the declaration, and finds the encoding of what follows. */
pk_status pk_xml_prepare(pk_source *source, char encoding[PK_ENCODING_BYTES], pk_error *error);

/* Expat's handler for unknown encodings. It takes those that keep ASCII as it is, and have other characters
 * of one or two bytes. */
int pk_xml_describe_encoding(void *context, const char *name, XML_Encoding *encoding);

#endif
