/* JSON into a buffer. Jansson's json_dumps can drop part of a key unseen when memory runs out. */
#ifndef PK_RUN_JSON_TEXT_H
#define PK_RUN_JSON_TEXT_H

#include "core/buffer.h"

#include <jansson.h>

/* Appends the value and a line end; `flags` are Jansson's. NULL counts as a failed allocation. */
void pk_append_json_line(pk_buffer *text, const json_t *value, size_t flags);

#endif
