/* A job's inputs and settings. */
#include "peakline/frontend.h"
#include "run/job.h"

#include <stdlib.h>
#include <string.h>

/* Settings never move, since a kept output is known by its address. */
enum { MOST_GUARDS = 16 };

static void *values_of(pk_job *job, const pk_setting *entry)
{
    return entry->own ? job->options : &job->shared;
}

pk_status pk_declare_settings(pk_job *job, pk_error *error)
{
    while (pk_stage_param(job->stage, job->setting_count))
        job->setting_count++;
    job->options = pk_arena_take_zeroed(&job->arena, 1, job->stage ? job->stage->options_size : 0);
    job->settings = PK_TAKE_ZEROED(&job->arena, pk_setting, job->setting_count + MOST_GUARDS);
    if (!job->options || !job->settings) {
        job->setting_count = 0;
        return PK_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < job->setting_count; i++) {
        const pk_param *param = pk_stage_param(job->stage, i);
        job->settings[i] = (pk_setting){param, .own = !param->is_shared};
        PK_TRY(pk_param_assign(param, NULL, values_of(job, &job->settings[i]), error));
    }
    return PK_OK;
}

pk_status pk_job_add_input(pk_job *job, const char *input, pk_error *error)
{
    if (!input)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the input is NULL");
    const char *copy = pk_arena_keep(&job->arena, input);
    if (!copy || !PK_RESERVE(job->inputs, job->input_capacity, job->input_count + 1))
        return PK_FAIL_MEMORY(error);
    job->inputs[job->input_count++] = copy;
    return PK_OK;
}

pk_status pk_job_add_spectrum(pk_job *job, const pk_spectrum_input *spectrum, pk_error *error)
{
    if (!job->stage || !(job->stage->takes & PK_TAKES_ARRAYS || job->keeps_result))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s takes no spectra from memory",
                       job->stage ? job->stage->name : "the job");
    PK_TRY(pk_spectrum_list_add(&job->spectra, spectrum, error));
    if (!job->spectra_input) {
        PK_TRY(pk_job_add_input(job, "spectra in memory", error));
        job->spectra_input = job->inputs[job->input_count - 1];
    }
    return PK_OK;
}

pk_status pk_open_spectra(const pk_job *job, const char *input, pk_reader **reader, pk_error *error)
{
    return input == job->spectra_input ? pk_read_spectrum_list(&job->spectra, input, reader, error)
                                       : pk_reader_open(input, reader, error);
}

pk_setting *pk_find_setting(const pk_job *job, const char *name)
{
    for (size_t i = 0; i < job->setting_count - job->guard_count; i++)
        if (strcmp(job->settings[i].param->name, name) == 0)
            return &job->settings[i];
    return NULL;
}

static pk_status require_setting(const pk_job *job, const char *name, pk_setting **entry, pk_error *error)
{
    name = name ? name : "";
    *entry = pk_find_setting(job, name);
    return *entry ? PK_OK
                  : PK_FAIL(error, PK_ERROR_ARGUMENT, "%s has no parameter '%s'",
                            job->stage ? job->stage->name : "the job", name);
}

/* All records are made from a setting's text, so only the field holds a password. */
static const char *without_password(pk_job *job, const char *text)
{
    char *kept = pk_arena_keep(&job->arena, text);
    if (kept)
        pk_hide_password(kept);
    return kept;
}

static pk_status check_value(const pk_param *param, const char *value, pk_error *error)
{
    pk_status status = value && !*value && pk_names_files(param)
                           ? PK_FAIL(error, PK_ERROR_ARGUMENT, "the path is empty")
                           : pk_param_assign(param, value, NULL, error);
    if (status != PK_OK)
        pk_error_prefix(error, "`%s`", param->name);
    return status;
}

static const char *keep_joined(pk_job *job, const char *first, const char *separator, const char *second)
{
    pk_buffer text = {0};
    pk_buffer_printf(&text, "%s%s%s", first ? first : "", first ? separator : "", second);
    const char *kept = text.failed ? NULL : pk_arena_keep(&job->arena, pk_buffer_string(&text));
    pk_buffer_free(&text);
    return kept;
}

static bool has_file(const pk_setting *entry, const char *path)
{
    for (size_t i = 0; i < entry->file_count; i++)
        if (strcmp(entry->files[i], path) == 0 || pk_is_same_file(entry->files[i], path))
            return true;
    return false;
}

static pk_status add_file(pk_job *job, pk_setting *entry, const char *path, pk_error *error)
{
    const char *copy = pk_arena_keep(&job->arena, path);
    if (!copy || !PK_RESERVE(entry->files, entry->file_capacity, entry->file_count + 2))
        return PK_FAIL_MEMORY(error);
    entry->files[entry->file_count++] = copy;
    entry->files[entry->file_count] = NULL;
    return PK_OK;
}

/* Appends to what the setting holds. A file counts once, under whatever names it is given. */
static pk_status add_value(pk_job *job, pk_setting *entry, const char *value, pk_error *error)
{
    bool lists_files = entry->param->is_list && entry->param->type == PK_PARAM_INPUT_FILE;
    if (lists_files && has_file(entry, value))
        return PK_OK;
    const char *joined = keep_joined(job, entry->value, lists_files ? ", " : ",", value);
    const char *text = joined ? without_password(job, joined) : NULL;
    if (!text)
        return PK_FAIL_MEMORY(error);
    if (lists_files)
        PK_TRY(add_file(job, entry, value, error));
    entry->value = joined;
    entry->text = text;
    return PK_OK;
}

static pk_status assign(pk_job *job, const char *name, const char *value, bool is_preset, pk_error *error)
{
    pk_setting *entry;
    PK_TRY(require_setting(job, name, &entry, error));
    PK_TRY(check_value(entry->param, value, error));
    bool is_repeated = value && entry->value && entry->is_preset == is_preset;
    if (!is_repeated || !pk_param_is_list(entry->param)) {
        if (!is_repeated || strcmp(entry->value, value) != 0)
            entry->replaced = is_repeated ? entry->text : NULL;
        entry->value = entry->text = NULL;
        entry->file_count = 0;
    }
    if (value)
        PK_TRY(add_value(job, entry, value, error));
    entry->is_preset = is_preset;
    *entry->kept_path = '\0';
    return pk_param_assign(entry->param, entry->value, values_of(job, entry), error);
}

pk_status pk_job_set(pk_job *job, const char *name, const char *value, pk_error *error)
{
    return assign(job, name, value, false, error);
}

pk_status pk_job_preset(pk_job *job, const char *name, const char *value, pk_error *error)
{
    return assign(job, name, value, true, error);
}

const char *pk_setting_text(const pk_setting *entry)
{
    if (entry->text)
        return entry->text;
    return entry->param->type == PK_PARAM_FLAG && !entry->param->fallback ? "false" : entry->param->fallback;
}

const char *const *pk_listed_files(const pk_job *job, const char *name)
{
    static const char *const NONE[] = {NULL};
    const pk_setting *entry = pk_find_setting(job, name);
    return entry && entry->file_count ? entry->files : NONE;
}

bool pk_is_changed(const pk_setting *entry)
{
    return entry->text && !(entry->param->fallback && strcmp(entry->text, entry->param->fallback) == 0);
}

pk_status pk_job_guard(pk_job *job, const char *name, const char *path, bool is_output, pk_error *error)
{
    if (!name || !path)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "a guarded file needs a name and a path");
    if (job->guard_count == MOST_GUARDS)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "a job guards at most %d files", MOST_GUARDS);
    pk_param *param = PK_TAKE(&job->arena, pk_param, 1);
    const char *own_name = pk_arena_keep(&job->arena, name), *own_path = without_password(job, path);
    if (!param || !own_name || !own_path)
        return PK_FAIL_MEMORY(error);
    *param = (pk_param){.name = own_name, .type = is_output ? PK_PARAM_OUTPUT_FILE : PK_PARAM_INPUT_FILE};
    job->settings[job->setting_count++] = (pk_setting){param, own_path, .is_guard = true};
    job->guard_count++;
    return PK_OK;
}

pk_status pk_job_keep(pk_job *job, const char *name, pk_error *error)
{
    pk_setting *entry;
    PK_TRY(require_setting(job, name, &entry, error));
    if (!entry->param->is_table)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`%s` is no table, so it cannot be kept", name);
    entry->value = entry->text = entry->replaced = NULL;
    *entry->kept_path = '-';
    return pk_param_assign(entry->param, entry->kept_path, values_of(job, entry), error);
}

pk_destination pk_destination_of(const pk_job *job, const char *path)
{
    for (size_t i = 0; i < job->setting_count; i++)
        if (path == job->settings[i].kept_path)
            return (pk_destination){.kept = &job->settings[i].kept};
    for (struct pk_named_table *table = job->tables; table; table = table->next)
        if (path == table->kept_path)
            return (pk_destination){.kept = &table->results};
    return (pk_destination){path, .group = job->outputs};
}

static bool have_same_settings(const pk_job *one, const pk_job *other)
{
    for (size_t i = 0; i < one->setting_count - one->guard_count; i++) {
        const char *text = one->settings[i].value, *other_text = other->settings[i].value;
        if (text && other_text ? strcmp(text, other_text) != 0 : text != other_text)
            return false;
    }
    return true;
}

void pk_job_follow(pk_job *job, pk_job *earlier)
{
    if (!earlier || earlier == job || earlier->stage != job->stage || !have_same_settings(job, earlier))
        return;
    pk_working_memory own = job->memory;
    job->memory = earlier->memory;
    job->memory.earlier_jobs++;
    earlier->memory = own;
}
