/* Finding commands and parameters by name, and the nearest name for one that is mistyped. */
#ifndef CLI_NAMES_H
#define CLI_NAMES_H

#include "command.h"

/* The commands in the order of the help; NULL past the last. */
const command *command_at(size_t index);
const command *command_named(const char *name);
/* The same, but fails with a suggestion. */
pk_status find_command(const char *name, const command **found, pk_error *error);

const char *summary_of(const command *described);
void count_operands(const command *owner, size_t *least, size_t *most);
bool takes_operands(const command *owner);

/* A command's own parameters, and then the shared ones that it takes; NULL past the last. */
const pk_param *param_at(const command *owner, size_t index);
size_t count_own_params(const command *owner);
/* Whether it is one of the program_options. */
bool is_program_param(const pk_param *param);
const pk_param *param_named(const command *owner, const char *name);

/* Turns each `name` of a parameter, as the library writes it, into --name. */
void spell_as_flags(char *text);

/* The search for what `typed` was meant to be. Zero the other fields. */
typedef struct suggestion {
    const char *typed;
    const char *name; /* NULL while none is near enough */
    size_t distance;
} suggestion;

void consider_name(suggestion *best, const char *name);
void consider_commands(suggestion *best);
void consider_params(suggestion *best, const command *owner);

/* Fails with "unknown KIND; did you mean NAME?". `before` and `after` dress the name, as "--" does a flag. */
static inline pk_status fail_unknown(const suggestion *best, const char *kind, const char *before,
                                     const char *after, pk_error *error)
{
    if (!best->name)
        return FAIL(error, PK_ERROR_ARGUMENT, "unknown %s", kind);
    return FAIL(error, PK_ERROR_ARGUMENT, "unknown %s; did you mean %s%s%s?", kind, before, best->name,
                after);
}

#endif
