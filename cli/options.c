#include "options.h"

#include "names.h"
#include "peakline/frontend.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool is_about_ini_file(const char *name)
{
    return strcmp(name, "ini") == 0 || strcmp(name, "instance") == 0 || strcmp(name, "write-ini") == 0;
}

static void *values_of(invocation *call, const pk_param *param)
{
    if (is_program_param(param))
        return &call->program;
    return call->command->stage || param->is_shared ? NULL : call->options;
}

struct kept_block {
    struct kept_block *next;
    max_align_t bytes[];
};

void *allocate(invocation *call, size_t size)
{
    struct kept_block *block = calloc(1, sizeof *block + size);
    if (!block)
        return NULL;
    block->next = call->kept;
    call->kept = block;
    return block->bytes;
}

pk_status declare_settings(invocation *call, pk_error *error)
{
    size_t count = 0;
    while (param_at(call->command, count))
        count++;
    call->options = allocate(call, call->command->options_size);
    call->settings = allocate(call, count * sizeof(setting));
    if (!call->options || !call->settings)
        return FAIL_MEMORY(error);
    for (; call->setting_count < count; call->setting_count++) {
        const pk_param *param = param_at(call->command, call->setting_count);
        call->settings[call->setting_count] = (setting){.param = param, .values = values_of(call, param)};
        TRY(pk_param_assign(param, NULL, values_of(call, param), error));
    }
    return PK_OK;
}

void free_invocation(invocation *call)
{
    pk_job_free(call->job);
    free(call->inputs);
    for (struct kept_block *block; (block = call->kept); free(block))
        call->kept = block->next;
}

setting *find_setting(const invocation *call, const char *name)
{
    for (size_t i = 0; i < call->setting_count; i++)
        if (strcmp(call->settings[i].param->name, name) == 0)
            return &call->settings[i];
    return NULL;
}

char *keep_text(invocation *call, const char *text)
{
    char *kept = allocate(call, strlen(text) + 1);
    return kept ? memcpy(kept, text, strlen(text) + 1) : NULL;
}

const char *without_password(invocation *call, const char *text)
{
    char *kept = keep_text(call, text);
    if (kept)
        pk_hide_password(kept);
    return kept;
}

pk_status hide_passwords(invocation *call, pk_error *error)
{
    for (setting *entry = call->settings; entry < call->settings + call->setting_count; entry++)
        for (setting *part = entry; part; part = part->next)
            if (part->value && !(part->text = without_password(call, part->value)))
                return FAIL_MEMORY(error);
    return PK_OK;
}

const char *setting_text(const setting *entry)
{
    if (entry->text)
        return entry->text;
    return entry->param->type == PK_PARAM_FLAG && !entry->param->fallback ? "false" : entry->param->fallback;
}

/* The room doubles, since a script may give thousands of ids one by one. */
static pk_status join_value(invocation *call, setting *entry, const char *value, pk_error *error)
{
    size_t length = strlen(entry->value), size = length + strlen(value) + sizeof ",";
    if (size > entry->room) {
        if (!(entry->joined = allocate(call, entry->room = 2 * size)))
            return FAIL_MEMORY(error);
        entry->value = memcpy(entry->joined, entry->value, length);
    }
    snprintf(entry->joined + length, size - length, ",%s", value);
    return PK_OK;
}

static pk_status chain_file(invocation *call, setting *entry, const char *value, pk_error *error)
{
    while (entry->next)
        entry = entry->next;
    if (!(entry->next = allocate(call, sizeof *entry)))
        return FAIL_MEMORY(error);
    *entry->next = (setting){.param = entry->param, .values = entry->values, .value = value};
    return PK_OK;
}

static pk_status add_one_value(invocation *call, setting *entry, const char *value, pk_error *error)
{
    if (entry->value && pk_param_is_list(entry->param))
        return (lists_single_files(entry->param) ? chain_file : join_value)(call, entry, value, error);
    if (entry->value && strcmp(entry->value, value) != 0 &&
        !(entry->replaced = without_password(call, entry->value)))
        return FAIL_MEMORY(error);
    entry->value = value;
    return PK_OK;
}

/* Commas part files too, unless they belong to a file's name. */
pk_status add_value(invocation *call, setting *entry, const char *value, pk_error *error)
{
    if (!lists_single_files(entry->param) || !strchr(value, ',') || access(value, F_OK) == 0)
        return add_one_value(call, entry, value, error);
    char *rest = keep_text(call, value);
    if (!rest)
        return FAIL_MEMORY(error);
    const char *path = strsep(&rest, ",");
    if (access(path, F_OK) != 0)
        return add_one_value(call, entry, value, error);
    for (; path; path = strsep(&rest, ","))
        if (path[strspn(path, " ")])
            TRY(add_one_value(call, entry, path + strspn(path, " "), error));
    return PK_OK;
}

pk_status add_input(invocation *call, const char *path, pk_error *error)
{
    if (call->input_count == call->input_capacity) {
        size_t capacity = 2 * call->input_capacity + 1;
        const char **larger = realloc(call->inputs, capacity * sizeof *larger);
        if (!larger)
            return FAIL_MEMORY(error);
        call->inputs = larger;
        call->input_capacity = capacity;
    }
    call->inputs[call->input_count++] = path;
    return PK_OK;
}

static pk_status find_option(const invocation *call, const char *argument, setting **found, pk_error *error)
{
    bool is_long = argument[1] == '-';
    const char *start = argument + 1 + is_long;
    char name[64] = "";
    size_t length = strcspn(start, "=");
    memcpy(name, start, length < sizeof name ? length : sizeof name - 1);
    *found = is_long ? find_setting(call, name) : NULL;
    for (size_t i = 0; !is_long && length == 1 && i < call->setting_count; i++)
        if (call->settings[i].param->letter == *name)
            *found = &call->settings[i];
    if (*found)
        return PK_OK;
    char kind[sizeof name + 16];
    snprintf(kind, sizeof kind, "option %s%s", is_long ? "--" : "-", name);
    suggestion best = {.typed = name};
    consider_params(&best, call->command);
    return fail_unknown(&best, kind, "--", "", error);
}

/* A value may start with a dash, as a negative number does. */
static bool is_option(const invocation *call, const char *argument)
{
    setting *entry;
    return argument[0] == '-' && argument[1] &&
           (argument[1] == '-' || find_option(call, argument, &entry, NULL) == PK_OK);
}

/* Reads the option at *position, and moves on to its value if that is an argument of its own. */
static pk_status parse_option(invocation *call, int *position, pk_error *error)
{
    const char *argument = call->arguments[*position], *equals = strchr(argument, '=');
    setting *entry;
    TRY(find_option(call, argument, &entry, error));
    const char *value;
    if (equals)
        value = equals + 1;
    else if (entry->param->type == PK_PARAM_FLAG)
        value = "true";
    else if (*position + 1 < call->argument_count && !is_option(call, call->arguments[*position + 1]))
        value = call->arguments[++*position];
    else
        return FAIL(error, PK_ERROR_ARGUMENT, "%s needs a value", argument);
    /* As from a shell variable that was never set. */
    if (!*value && names_files(entry->param))
        return FAIL(error, PK_ERROR_ARGUMENT, "--%s: the path is empty", entry->param->name);
    pk_status status = pk_param_assign(entry->param, value, entry->values, error);
    if (status == PK_OK)
        return add_value(call, entry, value, error);
    pk_error_prefix(error, "--%s", entry->param->name);
    return status;
}

pk_status parse_arguments(invocation *call, pk_error *error)
{
    bool options_over = false;
    for (int position = 2; position < call->argument_count; position++) {
        const char *argument = call->arguments[position];
        if (options_over || argument[0] != '-' || !argument[1])
            TRY(add_input(call, argument, error));
        else if (strcmp(argument, "--") == 0)
            options_over = true;
        else
            TRY(parse_option(call, &position, error));
    }
    return PK_OK;
}
