/* The text of an INI file: sections, keys and values, whatever they mean. The usual library, inih, knows
 * no quotes, passes over empty sections and cuts lines at 200 bytes. */
#ifndef CLI_INI_SYNTAX_H
#define CLI_INI_SYNTAX_H

#include "text.h"

/* Section and key are in lower case. A section's heading comes with a NULL key. The strings last for the
 * call, and an error gets the file and the line put before it. */
typedef pk_status ini_visitor(void *context, const char *section, const char *key, const char *value,
                              pk_error *error);

pk_status visit_ini_file(const char *path, ini_visitor *visit, void *context, pk_error *error);

/* The first line of a file, with the format's version. */
void append_ini_version(text_buffer *text);
/* A line that reads back as this key and value. */
void append_ini_value(text_buffer *text, const char *key, const char *value);

#endif
