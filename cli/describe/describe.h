/* The tables of commands and parameters, in the forms that other programs read. */
#ifndef CLI_DESCRIBE_DESCRIBE_H
#define CLI_DESCRIBE_DESCRIBE_H

#include "command.h"

/* The whole program. */
void describe_in_markdown(pk_buffer *text);
void describe_for_bash(pk_buffer *text);
void describe_for_zsh(pk_buffer *text);
void describe_program_in_roff(pk_buffer *text);

/* One command. */
void describe_command_in_roff(const command *described, pk_buffer *text);
void describe_command_in_cwl(const command *described, pk_buffer *text);

#endif
