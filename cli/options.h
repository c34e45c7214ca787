/* From the command line and the INI file to the fields of an invocation. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "command.h"

/* Lists the settings of call->command, and gives each its default. */
pk_status declare_settings(invocation *call, pk_error *error);
/* Reads what follows the command's name. */
pk_status parse_arguments(invocation *call, pk_error *error);

setting *find_setting(const invocation *call, const char *name);
/* The name of the setting that `name` is most likely a slip for, or NULL. */
const char *nearest_setting(const invocation *call, const char *name);
/* The value in force, as text; NULL if it has none. */
const char *setting_text(const setting *entry);
pk_status add_input(invocation *call, const char *path, pk_error *error);

/* Whether `typed` is near enough to `name` to suggest it, and nearer than *best, which it then lowers. */
bool is_nearer_name(const char *typed, const char *name, size_t *best);

#endif
