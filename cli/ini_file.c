#include "ini_file.h"

#include "help.h"
#include "options.h"

#include <errno.h>
#include <ini.h>
#include <stdio.h>
#include <string.h>

enum { INI_VERSION = 1, LONGEST_LINE = 8192 };

typedef struct section_reader {
    invocation *call;
    const char *section;
    bool is_common, found, takes_inputs;
    pk_status status;
    pk_error *error;
} section_reader;

static pk_status apply_key(section_reader *reader, const char *key, const char *value)
{
    invocation *call = reader->call;
    char *kept = PK_TAKE(&call->arena, char, strlen(value) + 1);
    if (!kept)
        return PK_FAIL_MEMORY(reader->error);
    memcpy(kept, value, strlen(value) + 1);
    if (strcmp(key, "input") == 0)
        return reader->takes_inputs ? add_input(call, kept, reader->error) : PK_OK;
    setting *entry = find_setting(call, key);
    if (!entry) {
        const char *nearest = nearest_setting(call, key);
        /* [common] serves other commands too. */
        if (reader->is_common)
            return PK_OK;
        return PK_FAIL(reader->error, PK_ERROR_ARGUMENT, "unknown key%s%s", nearest ? "; did you mean " : "",
                       nearest ? nearest : "");
    }
    if (entry->text || !*value)
        return PK_OK;
    entry->text = kept;
    return pk_param_assign(entry->param, kept, entry->values, reader->error);
}

static int on_key(void *context, const char *section, const char *key, const char *value)
{
    section_reader *reader = context;
    if (reader->status != PK_OK || strcmp(section, reader->section) != 0)
        return 1;
    reader->found = true;
    reader->status = apply_key(reader, key, value);
    if (reader->status != PK_OK)
        pk_error_prefix(reader->error, "%s", key);
    return reader->status == PK_OK;
}

static pk_status read_section(invocation *call, const char *section, bool required, pk_error *error)
{
    const char *path = call->shared.ini;
    section_reader reader = {call,  section, strcmp(section, "common") == 0, false, !call->input_count,
                             PK_OK, error};
    int line = ini_parse(path, on_key, &reader);
    if (line < 0)
        return PK_FAIL(error, PK_ERROR_IO, "%s: %s", path, strerror(errno));
    if (line && reader.status == PK_OK)
        reader.status = PK_FAIL(error, PK_ERROR_ARGUMENT, "expected [SECTION] or KEY = VALUE");
    if (line)
        pk_error_prefix(error, "%s: line %d", path, line);
    else if (required && !reader.found)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: there are no settings under [%s]", path, section);
    return reader.status;
}

pk_status read_ini_file(invocation *call, pk_error *error)
{
    ini_max_line = LONGEST_LINE;
    ini_allow_multiline = false;
    /* The first value that a setting gets stays, so the most specific section goes first. */
    if (call->shared.instance) {
        char section[64];
        snprintf(section, sizeof section, "%s.%d", call->command->name, call->shared.instance);
        PK_TRY(read_section(call, section, true, error));
    }
    PK_TRY(read_section(call, call->command->name, false, error));
    return read_section(call, "common", false, error);
}

void format_ini_file(const invocation *call, pk_buffer *text)
{
    pk_buffer_printf(text, "; peakline settings, format %d\n[%s]\n", INI_VERSION, call->command->name);
    for (size_t i = 0; i < call->input_count; i++)
        pk_buffer_printf(text, "input = %s\n", call->inputs[i]);
    for (size_t i = 0; i < call->setting_count; i++) {
        const char *name = call->settings[i].param->name, *value = setting_text(&call->settings[i]);
        if (strcmp(name, "ini") == 0 || strcmp(name, "write-ini") == 0 || strcmp(name, "instance") == 0)
            continue;
        pk_buffer_char(text, '\n');
        append_wrapped(text, "; ", call->settings[i].param->help);
        pk_buffer_printf(text, "%s =%s%s\n", name, value ? " " : "", value ? value : "");
    }
}
