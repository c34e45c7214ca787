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

/* The ending of a regular noun that follows this number. */
static inline const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

/* Adds to one of the counts that --log records. `name` must outlive the command. */
void add_tally(invocation *call, const char *name, uint64_t count);

/* A progress bar. It appears on a terminal only, and only once the work has taken a moment. */
typedef struct progress {
    const char *label;
    double next_draw;
    bool enabled, drawn;
} progress;

progress progress_start(const invocation *call, const char *label);
/* `fraction` is negative if the end is unknown. Not thread-safe: call it from the pipeline's write step. */
void progress_update(progress *bar, double fraction, size_t done);
void progress_finish(progress *bar);

double monotonic_seconds(void);

#endif
