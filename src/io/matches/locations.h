/* Paths as the formats of identifications write them. */
#ifndef PK_IO_MATCHES_LOCATIONS_H
#define PK_IO_MATCHES_LOCATIONS_H

#include "core/buffer.h"

/* Appends the path as a URI reference, which may be relative. A URL stays one. */
void pk_buffer_uri(pk_buffer *out, const char *path);
/* The same as an absolute URL, or mzTab's "null" for an unknown path or standard input. */
void pk_buffer_url(pk_buffer *out, const char *path);
/* The reverse of both. */
void pk_buffer_path_of(pk_buffer *out, const char *uri);

#endif
