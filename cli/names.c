#include "names.h"

#include "options.h"

#include <stdio.h>
#include <string.h>

const command *command_at(size_t index)
{
    for (const command_group *group = COMMAND_GROUPS; group->title; group++)
        for (const command *const *entry = group->commands; *entry; entry++)
            if (index-- == 0)
                return *entry;
    return NULL;
}

const command *command_named(const char *name)
{
    const command *entry;
    for (size_t i = 0; (entry = command_at(i)); i++)
        if (strcmp(entry->name, name) == 0)
            break;
    return entry;
}

pk_status find_command(const char *name, const command **found, pk_error *error)
{
    *found = command_named(name);
    if (*found)
        return PK_OK;
    if (*name == '-')
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "found '%s' where the command belongs; options come after it", name);
    char kind[128];
    snprintf(kind, sizeof kind, "command '%s'", name);
    suggestion best = {.typed = name};
    consider_commands(&best);
    return fail_unknown(&best, kind, "", "", error);
}

const pk_param *param_named(const command *owner, const char *name)
{
    const pk_param *param;
    for (size_t i = 0; (param = param_at(owner, i)); i++)
        if (strcmp(param->name, name) == 0)
            break;
    return param;
}

void consider_name(suggestion *best, const char *name)
{
    size_t length = strlen(best->typed);
    bool abbreviates = length >= 3 && strncmp(best->typed, name, length) == 0;
    size_t distance = abbreviates ? 1 : pk_edit_distance(best->typed, name);
    if (distance <= 1 + length / 3 && (!best->name || distance < best->distance))
        *best = (suggestion){best->typed, name, distance};
}

void consider_commands(suggestion *best)
{
    for (size_t i = 0; command_at(i); i++)
        consider_name(best, command_at(i)->name);
}

void consider_params(suggestion *best, const command *owner)
{
    for (size_t i = 0; param_at(owner, i); i++)
        consider_name(best, param_at(owner, i)->name);
}
