/* What `info` says of a file: one set of facts, as JSON or as text. */
#ifndef PK_RUN_CONVERT_FACTS_H
#define PK_RUN_CONVERT_FACTS_H

#include "io/spectra/file_summary.h"
#include "run/content.h"

#include <jansson.h>

/* The caller releases the object, which is NULL if memory runs out. `summary` is for spectra only. */
json_t *pk_gather_facts(const pk_content *input, const pk_file_summary *summary);
void pk_format_facts(json_t *facts, pk_buffer *text);
void pk_format_json(const json_t *facts, bool one_line, pk_buffer *text);

#endif
