/* From the words of a command line to the command's exit status. */
#ifndef CLI_COMMAND_LINE_H
#define CLI_COMMAND_LINE_H

/* The first argument is the program's name. */
int run_command_line(int argument_count, char **arguments);

#endif
