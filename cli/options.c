#include "options.h"

#include <string.h>

#define FIELD(name) .offset = offsetof(shared_options, name)

static const struct {
    unsigned needs;
    pk_param param;
} SHARED[] = {
    {TAKES_OUTPUT,
     {"output", PK_PARAM_OUTPUT_FILE, 'o', FIELD(output),
      .help = "Where to write; the extension sets the format. Without it, standard output."}},
    {TAKES_OUTPUT, {"to", PK_PARAM_TEXT, FIELD(to), .help = "The output format, whatever the extension."}},
    {TAKES_OUT_DIR,
     {"out-dir", PK_PARAM_OUTPUT_FILE, FIELD(out_dir),
      .help = "Write one output for each input into this folder, under the input's name."}},
    {TAKES_COMPRESSION,
     {"compression", PK_PARAM_CHOICE, FIELD(compression), .fallback = "zlib",
      .choices = "zlib|none|zstd|numpress",
      .help = "How mzML arrays are packed. numpress rounds the values."}},
    {TAKES_REPRESENTATION,
     {"representation", PK_PARAM_CHOICE, FIELD(representation), .fallback = "auto",
      .choices = "auto|profile|centroid",
      .help = "What the spectra are; auto decides for each from its data."}},
    {0,
     {"threads", PK_PARAM_INTEGER, FIELD(threads), .min = 1, .max = 1024,
      .help = "How many threads to use. Without it, one for each CPU that the process may use."}},
    {0,
     {"ini", PK_PARAM_INPUT_FILE, FIELD(ini),
      .help = "Read settings from this INI file; flags win over it."}},
    {0,
     {"instance", PK_PARAM_INTEGER, FIELD(instance), .min = 1, .max = 1e9,
      .help = "Read the INI file's section [COMMAND.N] too."}},
    {0,
     {"write-ini", PK_PARAM_OUTPUT_FILE, FIELD(write_ini),
      .help = "Write every setting to this INI file, and do nothing else."}},
    {0,
     {"log", PK_PARAM_OUTPUT_FILE, FIELD(log), .help = "Append a JSON line about this step to this file."}},
    {0, {"quiet", PK_PARAM_FLAG, 'q', FIELD(quiet), .help = "Print only warnings and errors."}},
};

pk_status declare_settings(invocation *call, pk_error *error)
{
    const command *wanted = call->command;
    size_t own_count = 0;
    while (wanted->params && wanted->params[own_count].name)
        own_count++;
    call->options = pk_arena_take_zeroed(&call->arena, 1, wanted->options_size);
    call->settings = PK_TAKE(&call->arena, setting, own_count + PK_COUNT(SHARED));
    if (!call->options || !call->settings)
        return PK_FAIL_MEMORY(error);
    call->setting_count = 0;
    for (size_t i = 0; i < own_count; i++)
        call->settings[call->setting_count++] = (setting){&wanted->params[i], call->options, NULL, true};
    for (size_t i = 0; i < PK_COUNT(SHARED); i++)
        if ((wanted->takes & SHARED[i].needs) == SHARED[i].needs)
            call->settings[call->setting_count++] = (setting){&SHARED[i].param, &call->shared, NULL, false};
    for (size_t i = 0; i < call->setting_count; i++)
        PK_TRY(pk_param_assign(call->settings[i].param, NULL, call->settings[i].values, error));
    return PK_OK;
}

setting *find_setting(const invocation *call, const char *name)
{
    for (size_t i = 0; i < call->setting_count; i++)
        if (strcmp(call->settings[i].param->name, name) == 0)
            return &call->settings[i];
    return NULL;
}

bool is_nearer_name(const char *typed, const char *name, size_t *best)
{
    size_t length = strlen(typed);
    size_t distance = length >= 3 && strncmp(typed, name, length) == 0 ? 1 : pk_edit_distance(typed, name);
    if (distance >= *best || distance > 1 + length / 3)
        return false;
    *best = distance;
    return true;
}

const char *nearest_setting(const invocation *call, const char *name)
{
    const char *nearest = NULL;
    size_t best = SIZE_MAX;
    for (size_t i = 0; i < call->setting_count; i++)
        if (is_nearer_name(name, call->settings[i].param->name, &best))
            nearest = call->settings[i].param->name;
    return nearest;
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
    const char *dashes = is_long ? "--" : "-", *nearest = nearest_setting(call, name);
    if (nearest)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "unknown option %s%s; did you mean --%s?", dashes, name,
                       nearest);
    return PK_FAIL(error, PK_ERROR_ARGUMENT, "unknown option %s%s", dashes, name);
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
    else if (*position + 1 < call->argument_count && strncmp(call->arguments[*position + 1], "--", 2) != 0)
        entry->text = call->arguments[++*position];
    else
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s needs a value", argument);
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
