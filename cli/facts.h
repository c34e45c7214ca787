/* What `info` says of a file: one set of facts, as JSON or as text. */
#ifndef CLI_FACTS_H
#define CLI_FACTS_H

#include "content.h"
#include "io/spectra/file_summary.h"

#include <jansson.h>

/* The caller releases the object, which is NULL if memory runs out. `survey` is for spectra only. */
json_t *gather_facts(const content *input, const pk_file_summary *survey);
void format_facts(json_t *facts, pk_buffer *text);
void format_json(const json_t *facts, bool one_line, pk_buffer *text);

#endif
