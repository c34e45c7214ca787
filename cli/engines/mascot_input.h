/* The input of a Mascot search: the fields of its search form, and the peak lists. */
#ifndef CLI_ENGINES_MASCOT_INPUT_H
#define CLI_ENGINES_MASCOT_INPUT_H

#include "engines/engine.h"

/* Whether Mascot can express the settings. */
pk_status check_mascot_settings(const search_job *job, pk_error *error);
/* Appends the input as the multipart form that the server takes, or as an MGF file with the fields on top. */
pk_status append_mascot_input(const search_job *job, bool as_form, pk_buffer *text, pk_error *error);

#endif
