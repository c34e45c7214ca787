/* The text of --help, made from the tables of commands and parameters. */
#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "command.h"

void describe_program(text_buffer *text);
void describe_command(const command *described, text_buffer *text);

/* A parameter's help, with flags for the parameters that it names. */
typedef struct help_text {
    char text[1024];
} help_text;

help_text help_of(const pk_param *param);
/* Appends what a value looks like in a usage line, such as "LOW:HIGH". */
void append_placeholder(const pk_param *param, text_buffer *text);

/* Appends `paragraphs`, wrapped, with `margin` before each line. */
void append_wrapped(text_buffer *text, const char *margin, const char *paragraphs);

#endif
