/* The tables of commands and parameters, in the forms that other programs read. */
#ifndef CLI_DESCRIBE_DESCRIBE_H
#define CLI_DESCRIBE_DESCRIBE_H

#include "command.h"

/* The whole program. */
void describe_in_markdown(text_buffer *text);
void describe_for_bash(text_buffer *text);
void describe_for_zsh(text_buffer *text);
void describe_program_in_roff(text_buffer *text);

/* One command. */
void describe_command_in_roff(const command *described, text_buffer *text);
void describe_command_in_cwl(const command *described, text_buffer *text);

#endif
