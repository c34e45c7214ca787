/* The outputs of a command: which files they are, and that none of them replaces an input. */
#ifndef CLI_FILES_H
#define CLI_FILES_H

#include "command.h"

/* Fails if `path` is one of the inputs, or a file that an option reads. */
pk_status check_not_an_input(const invocation *call, const char *path, pk_error *error);

/* Writes the whole text to `path`, or to standard output if that is NULL or "-". */
pk_status write_text(const char *path, const pk_buffer *text, pk_error *error);

#endif
