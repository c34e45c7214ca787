/* From the command line and the INI file to the fields of an invocation. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "command.h"

/* Whether the parameter says how to use an INI file, and so has no place in one. */
bool is_about_ini_file(const char *name);

/* Lists the settings of call->command, and gives each its default. */
pk_status declare_settings(invocation *call, pk_error *error);
/* Reads what follows the command's name. */
pk_status parse_arguments(invocation *call, pk_error *error);
void free_invocation(invocation *call);

setting *find_setting(const invocation *call, const char *name);
/* The value in force, as text; NULL if it has none. */
const char *setting_text(const setting *entry);

/* Adds to a list, and replaces any other value. The value must live as long as the command. */
pk_status add_value(invocation *call, setting *entry, const char *value, pk_error *error);
pk_status add_input(invocation *call, const char *path, pk_error *error);

/* Zeroed memory and copies that live as long as the command; NULL without memory. */
void *allocate(invocation *call, size_t size);
char *keep_text(invocation *call, const char *text);
const char *without_password(invocation *call, const char *text);
/* Gives each setting that has a value its text. */
pk_status hide_passwords(invocation *call, pk_error *error);

#endif
