/* The text of --help, made from the tables of commands and parameters. */
#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "command.h"

void describe_program(pk_buffer *text);
void describe_command(const command *described, pk_buffer *text);

/* Appends `paragraphs`, wrapped, with `margin` before each line. */
void append_wrapped(pk_buffer *text, const char *margin, const char *paragraphs);

#endif
