#include "run/files.h"

#include "core/dictionary.h"
#include "io/spectra/imzml/ibd.h"
#include "run/messages.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum { IDENTITY_BYTES = 40 };

/* What tells a regular file from all others, under any of its names. False if there is no such file. */
static bool identify(const char *path, char identity[IDENTITY_BYTES])
{
    struct stat about;
    if (!path || stat(path, &about) != 0 || !S_ISREG(about.st_mode))
        return false;
    snprintf(identity, IDENTITY_BYTES, "%jx:%jx", (uintmax_t)about.st_dev, (uintmax_t)about.st_ino);
    return true;
}

/* False if memory runs out; so too for the next two. */
static bool add_file(pk_dictionary *inputs, const char *path)
{
    char identity[IDENTITY_BYTES];
    return !identify(path, identity) || pk_dictionary_add(inputs, identity) != PK_NO_ENTRY;
}

static bool add_input(pk_dictionary *inputs, const char *path)
{
    pk_buffer ibd = {0};
    if (path && pk_has_extension(path, "imzML"))
        pk_append_ibd_path(&ibd, path);
    bool added = !ibd.failed && add_file(inputs, path) && add_file(inputs, ibd.data);
    pk_buffer_free(&ibd);
    return added;
}

static bool add_listed_inputs(pk_dictionary *inputs, const char *list)
{
    char *copy = strdup(list), *rest = copy;
    bool added = copy;
    for (const char *path; added && (path = strsep(&rest, ","));)
        added = add_input(inputs, path + strspn(path, " "));
    free(copy);
    return added;
}

pk_status pk_check_none_an_input(const pk_job *job, const char *const *paths, size_t count, pk_error *error)
{
    pk_dictionary inputs = {0};
    bool added = add_input(&inputs, "/dev/stdin");
    for (size_t i = 0; i < job->input_count; i++)
        added &= add_input(&inputs, job->inputs[i]);
    for (const pk_setting *entry = job->settings; entry < job->settings + job->setting_count; entry++) {
        for (size_t i = 0; i < entry->file_count; i++)
            added &= add_input(&inputs, entry->files[i]);
        if (entry->param->type == PK_PARAM_INPUT_FILE)
            added &= add_input(&inputs, entry->text);
        else if (entry->param->type == PK_PARAM_INPUT_FILES && entry->text)
            added &= add_listed_inputs(&inputs, entry->text);
    }
    pk_status status = added ? PK_OK : PK_FAIL_MEMORY(error);
    char identity[IDENTITY_BYTES];
    for (size_t i = 0; status == PK_OK && i < count; i++)
        if (identify(paths[i], identity) && pk_dictionary_find(&inputs, identity) != PK_NO_ENTRY)
            status = PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: an output may not replace an input", paths[i]);
    pk_dictionary_free(&inputs);
    return status;
}

pk_status pk_check_not_an_input(const pk_job *job, const char *path, pk_error *error)
{
    char identity[IDENTITY_BYTES];
    return identify(path, identity) ? pk_check_none_an_input(job, &path, 1, error) : PK_OK;
}

pk_status pk_check_no_output_is_input(const pk_job *job, pk_error *error)
{
    for (size_t i = 0; i < job->setting_count; i++)
        if (job->settings[i].param->type == PK_PARAM_OUTPUT_FILE)
            PK_TRY(pk_check_not_an_input(job, job->settings[i].text, error));
    return PK_OK;
}

pk_status pk_warn_of_repeated_inputs(const pk_job *job, pk_error *error)
{
    pk_dictionary seen = {0};
    pk_status status = PK_OK;
    char identity[IDENTITY_BYTES];
    for (size_t i = 0; status == PK_OK && job->input_count > 1 && i < job->input_count; i++) {
        if (!identify(job->inputs[i], identity))
            continue;
        if (pk_dictionary_find(&seen, identity) == PK_NO_ENTRY) {
            status = pk_dictionary_add(&seen, identity) == PK_NO_ENTRY ? PK_FAIL_MEMORY(error) : PK_OK;
            continue;
        }
        size_t first = 0;
        while (first < i && !pk_is_same_file(job->inputs[first], job->inputs[i]))
            first++;
        pk_job_warn(job, "%s and %s are one file, which is taken twice", job->inputs[first], job->inputs[i]);
    }
    pk_dictionary_free(&seen);
    return status;
}

pk_status pk_check_not_guarded(const pk_job *job, const char *path, pk_error *error)
{
    for (const pk_setting *entry = job->settings; entry < job->settings + job->setting_count; entry++)
        if (entry->is_guard && entry->param->type == PK_PARAM_OUTPUT_FILE &&
            pk_is_same_file(entry->text, path))
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: the %s needs a file of its own", path,
                           entry->param->name);
    return PK_OK;
}

/* NULL unless the setting names a file of results. */
static const char *result_path(const pk_setting *entry)
{
    const char *path = entry->text;
    struct stat about;
    if (entry->param->type != PK_PARAM_OUTPUT_FILE || !path || entry->is_guard || strcmp(path, "-") == 0 ||
        (stat(path, &about) == 0 && !S_ISREG(about.st_mode)))
        return NULL;
    return path;
}

static pk_status check_places_differ(const pk_setting *one, const pk_setting *other, pk_error *error)
{
    pk_buffer first = {0}, second = {0};
    pk_append_place(&first, one->text);
    pk_append_place(&second, other->text);
    pk_status status = first.failed || second.failed ? PK_FAIL_MEMORY(error) : PK_OK;
    if (status == PK_OK && strcmp(pk_buffer_string(&first), pk_buffer_string(&second)) == 0)
        status = PK_FAIL(error, PK_ERROR_ARGUMENT, "`%s` and `%s` would both be written to %s",
                         one->param->name, other->param->name, one->text);
    pk_buffer_free(&first);
    pk_buffer_free(&second);
    return status;
}

pk_status pk_check_outputs_differ(const pk_job *job, pk_error *error)
{
    for (const pk_setting *one = job->settings; one < job->settings + job->setting_count; one++)
        for (const pk_setting *earlier = job->settings; earlier < one; earlier++)
            if (result_path(one) && result_path(earlier))
                PK_TRY(check_places_differ(earlier, one, error));
    return PK_OK;
}

pk_status pk_check_outputs_writable(const pk_job *job, pk_error *error)
{
    for (const pk_setting *entry = job->settings; entry < job->settings + job->setting_count; entry++)
        if (entry->param->type == PK_PARAM_OUTPUT_FILE)
            PK_TRY(pk_check_writable(entry->text, error));
    return PK_OK;
}

pk_status pk_write_text(const pk_job *job, const char *path, const pk_buffer *text, pk_error *error)
{
    PK_TRY(pk_buffer_status(text, error));
    return pk_write_bytes(pk_destination_of(job, path), text->data, text->size, error);
}

bool pk_is_json_output(const pk_job *job)
{
    const char *to = job->shared.to, *output = job->shared.output;
    return to ? strcasecmp(to, "json") == 0 : output && pk_has_extension(output, "json");
}

bool pk_can_be_read_twice(const char *path)
{
    struct stat about;
    return strcmp(path, "-") != 0 &&
           (stat(path, &about) != 0 || S_ISREG(about.st_mode) || S_ISDIR(about.st_mode));
}

static bool drop_ending(const char *name, size_t *length, const char *ending)
{
    size_t size = strlen(ending);
    bool found = *length > size && strncasecmp(name + *length - size, ending, size) == 0;
    *length -= found ? size : 0;
    return found;
}

/* Whether the path ends in "." or "..", which is not the folder's name. */
static bool is_dots(const char *path)
{
    size_t length = strlen(path);
    while (drop_ending(path, &length, "/"))
        continue;
    while (length && path[length - 1] == '.')
        length--;
    return path[length] == '.' && (!length || path[length - 1] == '/');
}

void pk_append_stem(pk_buffer *text, const char *input)
{
    char resolved[PATH_MAX];
    if (is_dots(input) && realpath(input, resolved))
        input = resolved;
    size_t length = strlen(input);
    while (drop_ending(input, &length, "/"))
        continue;
    const char *slash = memrchr(input, '/', length), *name = slash ? slash + 1 : input;
    length -= (size_t)(name - input);
    drop_ending(name, &length, ".gz");
    const char *dot = drop_ending(name, &length, ".mzData.xml") ? NULL : memrchr(name, '.', length);
    struct stat about;
    if (dot && dot > name && !(stat(input, &about) == 0 && S_ISDIR(about.st_mode)))
        length = (size_t)(dot - name);
    if (strcmp(input, "-") == 0)
        length = strlen(name = "stdin");
    pk_buffer_append(text, name, length);
}

pk_status pk_short_name(pk_arena *arena, const char *path, const char **name, pk_error *error)
{
    pk_buffer stem = {0};
    pk_append_stem(&stem, path);
    char *copy = stem.failed ? NULL : PK_TAKE(arena, char, stem.size + 1);
    *name = copy ? memcpy(copy, pk_buffer_string(&stem), stem.size + 1) : NULL;
    pk_buffer_free(&stem);
    return copy ? PK_OK : PK_FAIL_MEMORY(error);
}
