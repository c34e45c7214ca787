/* For a front end's own files, such as settings and logs, so that it treats them as the stages treat theirs.
 */
#ifndef PEAKLINE_FRONTEND_H
#define PEAKLINE_FRONTEND_H

#include "peakline/base.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The line is UTF-8 and has no line end. It may be changed, and lasts for the call. */
typedef pk_status pk_line_visitor(void *context, char *line, pk_error *error);

/* Reads a text file, gzipped or not, in UTF-8, UTF-16 or Windows-1252; "-" is standard input. If the visitor
 * fails, so does this call, with the file and the line put before the message. */
PK_API pk_status pk_read_lines(const char *path, pk_line_visitor *visit, void *context, pk_error *error);

/* The file appears whole or not at all, and is gzipped if its name ends in .gz. NULL and "-" are standard
 * output. */
PK_API pk_status pk_write_file(const char *path, const void *bytes, size_t size, pk_error *error);
/* Makes the folder, and those above it, unless it exists. */
PK_API pk_status pk_make_folder(const char *path, pk_error *error);

/* A copy in UTF-8 of text that is either that or Windows-1252, as a file's name may be. The caller frees it
 * with free. NULL if memory runs out. */
PK_API char *pk_copy_as_utf8(const char *text);
/* Cuts the password and the query out of a URL or a connection string. Other text stays as it is. */
PK_API void pk_hide_password(char *address);

enum { PK_TIMESTAMP_BYTES = sizeof "2000-01-01T00:00:00Z" };

/* The present in UTC, as ISO 8601; or, for reproducible outputs, the time that SOURCE_DATE_EPOCH names. */
PK_API pk_status pk_timestamp(char text[PK_TIMESTAMP_BYTES], pk_error *error);

#ifdef __cplusplus
}
#endif

#endif
