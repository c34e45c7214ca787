#include "options.h"

#include "io/db/database.h"
#include "names.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FIELD(name) .offset = offsetof(shared_options, name)

static const struct {
    unsigned needs;
    pk_param param;
} SHARED[] = {
    {TAKES_OUTPUT,
     {"output", PK_PARAM_OUTPUT_FILE, 'o', FIELD(output),
      .help =
          "Where to write; the extension sets the format. Without it, the result goes to standard output."}},
    {TAKES_OUTPUT, {"to", PK_PARAM_TEXT, FIELD(to), .help = "The output format, whatever the extension."}},
    {TAKES_OUT_DIR,
     {"out-dir", PK_PARAM_OUTPUT_FILE, FIELD(out_dir),
      .help = "Write one output for each input into this folder, under the input's name."}},
    {TAKES_COMPRESSION,
     {"compression", PK_PARAM_CHOICE, FIELD(compression), .fallback = "zlib",
      .choices = "zlib|none|zstd|numpress",
      .help = "How mzML arrays are packed; numpress rounds the values."}},
    {TAKES_REPRESENTATION,
     {"representation", PK_PARAM_CHOICE, FIELD(representation), .fallback = "auto",
      .choices = "auto|profile|centroid",
      .help = "What the spectra are; auto decides for each from its data."}},
    {0,
     {"threads", PK_PARAM_INTEGER, FIELD(threads), .min = 1, .max = 1024,
      .help = "How many threads to use. Without it, there is one for each CPU that the process may use."}},
    {0,
     {"ini", PK_PARAM_INPUT_FILE, FIELD(ini),
      .help = "Read settings from this INI file; options on the command line win over it."}},
    {0,
     {"instance", PK_PARAM_INTEGER, FIELD(instance), .min = 1, .max = 1e9,
      .help = "Read the INI file's section [COMMAND.N] too."}},
    {0,
     {"write-ini", PK_PARAM_OUTPUT_FILE, FIELD(write_ini),
      .help = "Write every setting to this INI file, and do nothing else."}},
    {0,
     {"log", PK_PARAM_OUTPUT_FILE, FIELD(log),
      .help = "Append a JSON line about this step, with its inputs' checksums, to this file."}},
    {0, {"quiet", PK_PARAM_FLAG, 'q', FIELD(quiet), .help = "Print only warnings and errors."}},
};

size_t count_own_params(const command *owner)
{
    size_t count = 0;
    while (owner->params && owner->params[count].name)
        count++;
    return count;
}

const pk_param *param_at(const command *owner, size_t index)
{
    size_t own_count = count_own_params(owner);
    if (index < own_count)
        return &owner->params[index];
    for (size_t i = 0; i < PK_COUNT(SHARED); i++)
        if ((owner->takes & SHARED[i].needs) == SHARED[i].needs && index-- == own_count)
            return &SHARED[i].param;
    return NULL;
}

bool is_about_ini_file(const char *name)
{
    return strcmp(name, "ini") == 0 || strcmp(name, "instance") == 0 || strcmp(name, "write-ini") == 0;
}

pk_status declare_settings(invocation *call, pk_error *error)
{
    size_t own_count = count_own_params(call->command);
    call->options = pk_arena_take_zeroed(&call->arena, 1, call->command->options_size);
    call->settings = PK_TAKE(&call->arena, setting, own_count + PK_COUNT(SHARED));
    if (!call->options || !call->settings)
        return PK_FAIL_MEMORY(error);
    call->setting_count = 0;
    for (const pk_param *param; (param = param_at(call->command, call->setting_count));) {
        bool own = call->setting_count < own_count;
        void *values = own ? call->options : &call->shared;
        call->settings[call->setting_count++] = (setting){param, values, .own = own};
        PK_TRY(pk_param_assign(param, NULL, values, error));
    }
    return PK_OK;
}

void free_invocation(invocation *call)
{
    free(call->inputs);
    pk_arena_free(&call->arena);
}

setting *find_setting(const invocation *call, const char *name)
{
    for (size_t i = 0; i < call->setting_count; i++)
        if (strcmp(call->settings[i].param->name, name) == 0)
            return &call->settings[i];
    return NULL;
}

bool is_changed(const setting *entry)
{
    return entry->text && !(entry->param->fallback && strcmp(entry->text, entry->param->fallback) == 0);
}

char *keep_text(invocation *call, const char *text)
{
    char *kept = PK_TAKE(&call->arena, char, strlen(text) + 1);
    return kept ? memcpy(kept, text, strlen(text) + 1) : NULL;
}

const char *without_password(invocation *call, const char *text)
{
    pk_buffer hidden = {0};
    pk_database_hide_password(text, &hidden);
    const char *kept = hidden.failed ? NULL : keep_text(call, pk_buffer_string(&hidden));
    pk_buffer_free(&hidden);
    return kept;
}

pk_status hide_passwords(invocation *call, pk_error *error)
{
    for (setting *entry = call->settings; entry < call->settings + call->setting_count; entry++)
        if (entry->text && !(entry->text = without_password(call, entry->text)))
            return PK_FAIL_MEMORY(error);
    return PK_OK;
}

const char *setting_text(const setting *entry)
{
    if (entry->text)
        return entry->text;
    return entry->param->type == PK_PARAM_FLAG && !entry->param->fallback ? "false" : entry->param->fallback;
}

pk_status add_input(invocation *call, const char *path, pk_error *error)
{
    if (!PK_RESERVE(call->inputs, call->input_capacity, call->input_count + 1))
        return PK_FAIL_MEMORY(error);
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
    PK_TRY(find_option(call, argument, &entry, error));
    if (equals)
        entry->text = equals + 1;
    else if (entry->param->type == PK_PARAM_FLAG)
        entry->text = "true";
    else if (*position + 1 < call->argument_count && !is_option(call, call->arguments[*position + 1]))
        entry->text = call->arguments[++*position];
    else
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s needs a value", argument);
    /* As from a shell variable that was never set. */
    if (!*entry->text && names_files(entry->param))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "--%s: the path is empty", entry->param->name);
    pk_status status = pk_param_assign(entry->param, entry->text, entry->values, error);
    if (status != PK_OK)
        pk_error_prefix(error, "--%s", entry->param->name);
    return status;
}

pk_status parse_arguments(invocation *call, pk_error *error)
{
    bool options_over = false;
    for (int position = 2; position < call->argument_count; position++) {
        const char *argument = call->arguments[position];
        if (options_over || argument[0] != '-' || !argument[1])
            PK_TRY(add_input(call, argument, error));
        else if (strcmp(argument, "--") == 0)
            options_over = true;
        else
            PK_TRY(parse_option(call, &position, error));
    }
    return PK_OK;
}
