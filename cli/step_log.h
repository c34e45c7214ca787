/* The record that --log keeps: one JSON line a step. */
#ifndef CLI_STEP_LOG_H
#define CLI_STEP_LOG_H

#include "command.h"

pk_status append_step_log(const invocation *call, int exit_status, double seconds, pk_error *error);

#endif
