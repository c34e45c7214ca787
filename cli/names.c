#include "names.h"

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
        return FAIL(error, PK_ERROR_ARGUMENT, "found '%s' where the command belongs; options come after it",
                    name);
    char kind[128];
    snprintf(kind, sizeof kind, "command '%s'", name);
    suggestion best = {.typed = name};
    consider_commands(&best);
    return fail_unknown(&best, kind, "", "", error);
}

static const pk_stage *stage_of(const command *owner)
{
    return owner->stage ? owner->stage() : NULL;
}

const char *summary_of(const command *described)
{
    return described->stage ? pk_stage_summary(described->stage()) : described->summary;
}

void count_operands(const command *owner, size_t *least, size_t *most)
{
    *least = 0;
    *most = owner->max_inputs;
    if (owner->stage)
        pk_stage_inputs(owner->stage(), least, most);
}

bool takes_operands(const command *owner)
{
    size_t least, most;
    count_operands(owner, &least, &most);
    return most > 0;
}

#define FIELD(name) .offset = offsetof(program_options, name), .is_shared = true

static const pk_param PROGRAM_PARAMS[] = {
    {"ini", PK_PARAM_INPUT_FILE, FIELD(ini),
     .help = "Read settings from this INI file; options on the command line win over it."},
    {"instance", PK_PARAM_INTEGER, FIELD(instance), .min = 1, .max = 1e9,
     .help = "Read the INI file's section [COMMAND.N] too."},
    {"write-ini", PK_PARAM_OUTPUT_FILE, FIELD(write_ini),
     .help = "Write every setting to this INI file, and do nothing else."},
    {"log", PK_PARAM_OUTPUT_FILE, FIELD(log),
     .help = "Append a JSON line about this step, with its inputs' checksums, to this file."},
    {"quiet", PK_PARAM_FLAG, 'q', FIELD(quiet), .help = "Print only warnings and errors."},
    {0},
};

const pk_param *param_at(const command *owner, size_t index)
{
    const pk_param *param;
    for (param = owner->params; param && param->name; param++)
        if (index-- == 0)
            return param;
    for (size_t i = 0; (param = pk_stage_param(stage_of(owner), i)); i++)
        if (index-- == 0)
            return param;
    for (param = PROGRAM_PARAMS; param->name; param++)
        if (index-- == 0)
            return param;
    return NULL;
}

size_t count_own_params(const command *owner)
{
    size_t count = 0;
    while (!param_at(owner, count)->is_shared)
        count++;
    return count;
}

bool is_program_param(const pk_param *param)
{
    const pk_param *own = PROGRAM_PARAMS;
    while (own->name && own != param)
        own++;
    return own == param;
}

const pk_param *param_named(const command *owner, const char *name)
{
    const pk_param *param;
    for (size_t i = 0; (param = param_at(owner, i)); i++)
        if (strcmp(param->name, name) == 0)
            break;
    return param;
}

static bool is_param_name(const char *text, size_t length)
{
    char name[32];
    snprintf(name, sizeof name, "%.*s", (int)length, text);
    for (size_t i = 0; command_at(i); i++)
        if (param_named(command_at(i), name))
            return true;
    return false;
}

void spell_as_flags(char *text)
{
    for (char *start = text, *end; (start = strchr(start, '`')) && (end = strchr(start + 1, '`')); start++) {
        size_t length = (size_t)(end - start) - 1;
        if (is_param_name(start + 1, length)) {
            memmove(start + 2, start + 1, length);
            start[0] = start[1] = '-';
        }
    }
}

/* The number of single-character edits between two names. */
static size_t edit_distance(const char *a, const char *b)
{
    enum { LONGEST_NAME = 63 };
    size_t row[LONGEST_NAME + 1], length = strnlen(b, LONGEST_NAME);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t replace = diagonal + (*a != b[j - 1]),
                   gap = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = replace < gap ? replace : gap;
        }
    }
    return row[length];
}

void consider_name(suggestion *best, const char *name)
{
    size_t length = strlen(best->typed);
    bool abbreviates = length >= 3 && strncmp(best->typed, name, length) == 0;
    size_t distance = abbreviates ? 1 : edit_distance(best->typed, name);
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
