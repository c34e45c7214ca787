/* Everything that the program says on standard error. Each message is one line. */
#ifndef CLI_MESSAGES_H
#define CLI_MESSAGES_H

#include "command.h"

/* Prints the error and returns the exit status that goes with it. */
int report_error(const invocation *call, const pk_error *error);
/* Prints the message with a pointer to the help, and returns EXIT_BAD_USAGE. */
int report_usage(const invocation *call, const char *format, ...) PK_PRINTF(2, 3);
/* Printed even with --quiet. */
void report_warning(const invocation *call, const char *format, ...) PK_PRINTF(2, 3);
/* Findings and the closing line; --quiet drops them. */
void report_note(const invocation *call, const char *format, ...) PK_PRINTF(2, 3);

/* Runs the job with its messages and a progress bar, and returns the exit status. */
int run_job_aloud(const invocation *call);

double monotonic_seconds(void);

#endif
