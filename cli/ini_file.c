#include "ini_file.h"

#include "help.h"
#include "ini_syntax.h"
#include "messages.h"
#include "names.h"
#include "options.h"
#include "peakline/frontend.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Where a value comes from; a later source wins. */
typedef enum origin { FROM_NOWHERE, FROM_COMMON, FROM_COMMAND, FROM_INSTANCE, FROM_FLAGS } origin;

/* What each section says of one setting. */
typedef struct ini_value {
    setting in[FROM_FLAGS];
} ini_value;

typedef struct ini_reading {
    invocation *call;
    const command *owner; /* of the section at hand; NULL in [common] */
    origin section;       /* FROM_NOWHERE if it is meant for another step */
    bool in_section, has_instance;
    origin input_origin;
    ini_value *values; /* one for each setting */
} ini_reading;

static pk_status enter_section(ini_reading *self, const char *section, pk_error *error)
{
    char name[64], kind[96];
    size_t length = strcspn(section, ".");
    snprintf(name, sizeof name, "%.*s", (int)length, section);
    snprintf(kind, sizeof kind, "section [%s]", section);
    const char *suffix = section + length;
    self->in_section = true;
    self->owner = command_named(name);
    self->section = FROM_COMMON;
    if (strcmp(section, "common") == 0)
        return PK_OK;
    if (!self->owner) {
        suggestion best = {.typed = name};
        consider_name(&best, "common");
        consider_commands(&best);
        return fail_unknown(&best, kind, "[", "]", error);
    }
    long instance = *suffix ? strtol(suffix + 1, NULL, 10) : 0;
    if (*suffix && (instance < 1 || suffix[1 + strspn(suffix + 1, "0123456789")]))
        return FAIL(error, PK_ERROR_ARGUMENT, "%s: instances are numbered from 1, as in [%s.1]", kind, name);
    bool applies =
        self->owner == self->call->command && (!instance || instance == self->call->program.instance);
    self->section = !applies ? FROM_NOWHERE : instance ? FROM_INSTANCE : FROM_COMMAND;
    self->has_instance |= self->section == FROM_INSTANCE;
    return PK_OK;
}

/* The key must be one of the section's command, or in [common] one of any command. */
static pk_status check_key(const ini_reading *self, const char *section, const char *key, pk_error *error)
{
    if (is_about_ini_file(key))
        return FAIL(error, PK_ERROR_ARGUMENT, "--%s can only be given on the command line", key);
    suggestion best = {.typed = key};
    consider_name(&best, "input");
    const command *candidate, *reader = NULL, *writer = NULL;
    bool known = false;
    for (size_t i = 0; (candidate = command_at(i)); i++) {
        if (self->owner && self->owner != candidate)
            continue;
        const pk_param *param = param_named(candidate, key);
        known |= param != NULL;
        reader = param && param->type == PK_PARAM_INPUT_FILE ? candidate : reader;
        writer = param && param->type == PK_PARAM_OUTPUT_FILE ? candidate : writer;
    }
    if (reader && writer)
        return FAIL(error, PK_ERROR_ARGUMENT,
                    "%s would overwrite the file that %s reads as '%s'; move the key out of [common]",
                    writer->name, reader->name, key);
    if (known)
        return PK_OK;
    for (size_t i = 0; (candidate = command_at(i)); i++)
        if (!self->owner || self->owner == candidate)
            consider_params(&best, candidate);
    char kind[160];
    snprintf(kind, sizeof kind, "key '%s' in [%s]", key, section);
    return fail_unknown(&best, kind, "", "", error);
}

/* Values for later steps are checked too, so that a pipeline fails at its start. */
static pk_status check_value(const pk_param *param, const char *value, pk_error *error)
{
    pk_status status = pk_param_assign(param, value, NULL, error);
    if (status != PK_OK)
        pk_error_prefix(error, "%s", param->name);
    return status;
}

/* The inputs are those of the most specific section that has any. */
static pk_status note_input(ini_reading *self, const char *path, pk_error *error)
{
    invocation *call = self->call;
    if (!self->section || self->section < self->input_origin || !*path ||
        (self->section == FROM_COMMON && !takes_operands(call->command)))
        return PK_OK;
    if (self->section > self->input_origin)
        call->input_count = 0;
    self->input_origin = self->section;
    path = keep_text(call, path);
    return path ? add_input(call, path, error) : FAIL_MEMORY(error);
}

static pk_status note_line(void *context, const char *section, const char *key, const char *value,
                           pk_error *error)
{
    ini_reading *self = context;
    invocation *call = self->call;
    if (!key)
        return enter_section(self, section, error);
    if (!self->in_section)
        return FAIL(error, PK_ERROR_ARGUMENT, "'%s' needs a heading above it, such as [common] or [%s]", key,
                    call->command->name);
    if (strcmp(key, "input") == 0)
        return note_input(self, value, error);
    TRY(check_key(self, section, key, error));
    const pk_param *param = param_named(self->owner ? self->owner : call->command, key);
    if (!param || !*value || (!self->owner && param->is_local))
        return PK_OK;
    TRY(check_value(param, value, error));
    if (!self->section)
        return PK_OK;
    setting *said = &self->values[find_setting(call, key) - call->settings].in[self->section];
    if (said->value && !pk_param_is_list(param) && strcmp(said->value, value) != 0)
        return FAIL(error, PK_ERROR_ARGUMENT, "'%s' has two values in [%s]", key, section);
    said->param = param;
    value = keep_text(call, value);
    return value ? add_value(call, said, value, error) : FAIL_MEMORY(error);
}

static bool places_output(const setting *entry)
{
    const char *name = entry->param->name;
    return entry->param->is_shared && (strcmp(name, "output") == 0 || strcmp(name, "out-dir") == 0);
}

static pk_status apply_section(invocation *call, const ini_value *values, origin section, pk_error *error)
{
    /* --output and --out-dir exclude each other, so each also wins over the other. */
    bool is_placed = false;
    for (size_t i = 0; i < call->setting_count; i++)
        is_placed |= call->settings[i].value && places_output(&call->settings[i]);
    for (size_t i = 0; i < call->setting_count; i++) {
        setting *entry = &call->settings[i];
        if (entry->value || !values[i].in[section].value || (is_placed && places_output(entry)))
            continue;
        entry->value = values[i].in[section].value;
        entry->next = values[i].in[section].next;
        entry->from_ini = true;
        TRY(pk_param_assign(entry->param, entry->value, entry->values, error));
    }
    return PK_OK;
}

pk_status read_ini_file(invocation *call, pk_error *error)
{
    ini_reading self = {call, .input_origin = call->input_count ? FROM_FLAGS : FROM_NOWHERE,
                        .values = allocate(call, call->setting_count * sizeof(ini_value))};
    if (!self.values)
        return FAIL_MEMORY(error);
    TRY(visit_ini_file(call->program.ini, note_line, &self, error));
    if (call->program.instance && !self.has_instance)
        return FAIL(error, PK_ERROR_ARGUMENT, "%s: there is no section [%s.%d]", call->program.ini,
                    call->command->name, call->program.instance);
    for (origin section = FROM_INSTANCE; section >= FROM_COMMON; section--)
        TRY(apply_section(call, self.values, section, error));
    return PK_OK;
}

static pk_status format_value(const char *key, const char *value, text_buffer *text, pk_error *error)
{
    if (strpbrk(value, "\r\n"))
        return FAIL(error, PK_ERROR_ARGUMENT, "%s: an INI file cannot hold a line break", key);
    /* Other bytes than UTF-8 would be read back as Windows-1252, and so name another file. */
    char *read_back = pk_copy_as_utf8(value);
    if (!read_back)
        return FAIL_MEMORY(error);
    bool is_same = strcmp(read_back, value) == 0;
    free(read_back);
    if (!is_same)
        return FAIL(error, PK_ERROR_ARGUMENT, "%s: an INI file cannot hold text that is not UTF-8", key);
    append_ini_value(text, key, value);
    return PK_OK;
}

static void format_help(const pk_param *param, text_buffer *text)
{
    append_char(text, '\n');
    append_wrapped(text, "; ", help_of(param).text);
    append_text(text, param->type == PK_PARAM_FLAG ? "; true|false" : "; ");
    append_placeholder(param, text);
    append_format(text, "%s%s\n", param->unit ? " in " : "", param->unit ? param->unit : "");
}

static bool was_shortened(const setting *entry)
{
    bool is_text = entry->param->type == PK_PARAM_TEXT || entry->param->type == PK_PARAM_INPUT_FILE;
    return is_text && entry->text && strcmp(entry->text, entry->value) != 0;
}

pk_status format_ini_file(invocation *call, text_buffer *text, pk_error *error)
{
    append_ini_version(text);
    append_format(text, "[%s]\n", call->command->name);
    if (takes_operands(call->command))
        append_format(text, "\n; %s, one on each line.\n%s", call->command->operands,
                      call->input_count ? "" : "input =\n");
    for (size_t i = 0; i < call->input_count; i++) {
        const char *input = without_password(call, call->inputs[i]);
        TRY(input ? format_value("input", input, text, error) : FAIL_MEMORY(error));
    }
    for (const setting *entry = call->settings; entry < call->settings + call->setting_count; entry++) {
        if (is_about_ini_file(entry->param->name))
            continue;
        if (was_shortened(entry))
            report_warning(call, "--%s is saved without its password and its query", entry->param->name);
        format_help(entry->param, text);
        for (const setting *part = entry; part; part = part->next)
            TRY(format_value(part->param->name, setting_text(part) ? setting_text(part) : "", text, error));
    }
    return PK_OK;
}
