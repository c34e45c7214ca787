/* The input of a Mascot search: the fields of its search form, and the peak lists. */
#ifndef PK_RUN_SEARCH_ENGINES_MASCOT_INPUT_H
#define PK_RUN_SEARCH_ENGINES_MASCOT_INPUT_H

#include "run/search/engines/engine.h"

/* Whether Mascot can express the settings. */
pk_status pk_check_mascot_settings(const pk_search_run *run, pk_error *error);
/* Appends the input as the multipart form that the server takes, or as an MGF file with the fields on top. */
pk_status pk_append_mascot_input(const pk_search_run *run, bool as_form, pk_buffer *text, pk_error *error);

#endif
