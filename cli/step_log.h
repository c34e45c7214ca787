/* The record that --log keeps: one JSON line a step. */
#ifndef CLI_STEP_LOG_H
#define CLI_STEP_LOG_H

#include "command.h"

typedef struct step_log {
    int file;
    double start;
    struct json_t *step;
    struct json_t *piped; /* the entry in `step` for standard input */
    struct input_tap *tap;
    bool failed; /* for want of memory */
} step_log;

/* Opens the log and takes the checksums, before the command can change anything. */
pk_status begin_step_log(invocation *call, step_log *log, pk_error *error);
/* Appends the line, and frees what begin_step_log took. */
pk_status finish_step_log(const invocation *call, step_log *log, int exit_status, pk_error *error);

#endif
