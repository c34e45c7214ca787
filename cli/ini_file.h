/* Settings in an INI file: [common], then [COMMAND], then [COMMAND.N] for --instance N, each winning over the
 * one before. The key `input` names an input, and may be repeated. */
#ifndef CLI_INI_FILE_H
#define CLI_INI_FILE_H

#include "command.h"

/* Checks the whole file of --ini, and fills the settings that the command line left alone. */
pk_status read_ini_file(invocation *call, pk_error *error);
/* The settings in force, with their help, as the text of an INI file. */
pk_status format_ini_file(invocation *call, text_buffer *text, pk_error *error);

#endif
