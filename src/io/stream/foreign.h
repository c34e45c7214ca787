/* Files that are something else than what a reader wants, and are refused by name. */
#ifndef PK_IO_STREAM_FOREIGN_H
#define PK_IO_STREAM_FOREIGN_H

#include "io/stream/source.h"

/* Fails for a workbook, an archive, a document, a database and the like. Consumes nothing. */
pk_status pk_refuse_foreign(pk_source *source, pk_error *error);
/* The same where only plain text will do, so that XML and other binary data fail too. `wanted` is such as "a
 * table". */
pk_status pk_require_plain_text(pk_source *source, const char *wanted, pk_error *error);

/* The name of the first element of the XML at hand, and its length; 0 if it is no XML. */
int pk_first_element(const pk_source *source, const char **name);

#endif
