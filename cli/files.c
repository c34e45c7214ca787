#include "files.h"

#include "core/dictionary.h"
#include "io/spectra/reader.h"
#include "io/stream/output.h"
#include "messages.h"

#include <errno.h>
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

/* False if memory runs out; so too for the next. */
static bool add_input(pk_dictionary *inputs, const char *path)
{
    char identity[IDENTITY_BYTES];
    return !identify(path, identity) || pk_dictionary_add(inputs, identity) != PK_NO_ENTRY;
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

static pk_status check_none_an_input(const invocation *call, const char *const *paths, size_t count,
                                     pk_error *error)
{
    pk_dictionary inputs = {0};
    bool added = add_input(&inputs, "/dev/stdin");
    for (size_t i = 0; i < call->input_count; i++)
        added &= add_input(&inputs, call->inputs[i]);
    for (const setting *entry = call->settings; entry < call->settings + call->setting_count; entry++) {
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

pk_status check_not_an_input(const invocation *call, const char *path, pk_error *error)
{
    char identity[IDENTITY_BYTES];
    return identify(path, identity) ? check_none_an_input(call, &path, 1, error) : PK_OK;
}

/* NULL unless the setting names a file of results. */
static const char *result_path(const setting *entry)
{
    const char *name = entry->param->name, *path = entry->text;
    struct stat about;
    if (entry->param->type != PK_PARAM_OUTPUT_FILE || !path || strcmp(name, "log") == 0 ||
        strcmp(name, "write-ini") == 0 || strcmp(path, "-") == 0 ||
        (stat(path, &about) == 0 && !S_ISREG(about.st_mode)))
        return NULL;
    return strncmp(path, "./", 2) == 0 ? path + 2 : path;
}

pk_status check_outputs_differ(const invocation *call, pk_error *error)
{
    for (const setting *one = call->settings; one < call->settings + call->setting_count; one++) {
        const char *path = result_path(one);
        for (const setting *other = call->settings; path && other < one; other++) {
            const char *earlier = result_path(other);
            if (earlier && strcmp(path, earlier) == 0)
                return PK_FAIL(error, PK_ERROR_ARGUMENT, "--%s and --%s would both be written to %s",
                               other->param->name, one->param->name, path);
        }
    }
    return PK_OK;
}

pk_status write_text(const char *path, const pk_buffer *text, pk_error *error)
{
    PK_TRY(pk_buffer_status(text, error));
    pk_output *output;
    PK_TRY(pk_output_open(path, &output, error));
    pk_status status = pk_output_write(output, text->data, text->size, error);
    if (status == PK_OK)
        status = pk_output_commit(output, error);
    pk_output_free(output);
    return status;
}

bool is_json_output(const invocation *call)
{
    const char *to = call->shared.to, *output = call->shared.output;
    return to ? strcasecmp(to, "json") == 0 : output && pk_has_extension(output, "json");
}

bool can_be_read_twice(const char *path)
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

void append_stem(pk_buffer *text, const char *input)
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

static const char *name_output(invocation *call, const char *input, const char *extension)
{
    pk_buffer path = {0};
    pk_buffer_printf(&path, "%s/", call->shared.out_dir);
    append_stem(&path, input);
    pk_buffer_printf(&path, ".%s", extension);
    const char *kept = path.failed ? NULL : pk_arena_keep(&call->arena, path.data);
    pk_buffer_free(&path);
    return kept;
}

pk_status make_folder(const char *path, pk_error *error)
{
    char *part = strdup(path);
    if (!part)
        return PK_FAIL_MEMORY(error);
    for (char *slash = part; *slash && (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        mkdir(part, 0777);
    }
    free(part);
    struct stat about;
    if (mkdir(path, 0777) != 0 && (errno != EEXIST || stat(path, &about) != 0 || !S_ISDIR(about.st_mode)))
        return PK_FAIL(error, PK_ERROR_IO, "%s: cannot make the folder: %s", path, strerror(errno));
    return PK_OK;
}

static bool is_same_file(const char *one, const char *other)
{
    char first[IDENTITY_BYTES], second[IDENTITY_BYTES];
    return identify(one, first) && identify(other, second) && strcmp(first, second) == 0;
}

static pk_status plan_batch(invocation *call, const char **outputs, const void *context,
                            const char *(*extension)(const void *, const char *), pk_error *error)
{
    pk_dictionary names = {0};
    pk_status status = PK_OK;
    for (size_t i = 0; status == PK_OK && i < call->input_count; i++) {
        const char *ending = extension(context, call->inputs[i]);
        ending = ending ? ending : call->shared.to;
        outputs[i] = ending ? name_output(call, call->inputs[i], ending) : NULL;
        size_t first = outputs[i] ? pk_dictionary_add(&names, outputs[i]) : PK_NO_ENTRY;
        if (first == PK_NO_ENTRY)
            status = PK_FAIL_MEMORY(error);
        else if (first != i)
            status = PK_FAIL(error, PK_ERROR_ARGUMENT, "%s and %s would both be written to %s",
                             call->inputs[first], call->inputs[i], outputs[i]);
        else if (is_same_file(call->shared.log, outputs[i]))
            status = PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: the log needs a file of its own", outputs[i]);
    }
    pk_dictionary_free(&names);
    PK_TRY(status);
    PK_TRY(check_none_an_input(call, outputs, call->input_count, error));
    return make_folder(call->shared.out_dir, error);
}

int run_batch(invocation *call, file_job *job, const void *context,
              const char *(*extension)(const void *context, const char *input))
{
    pk_error error;
    if (call->shared.out_dir && call->shared.output)
        return report_usage(call, "give --output or --out-dir, not both");
    if (!call->shared.out_dir && call->input_count > 1)
        return report_usage(call, "several inputs need --out-dir");
    if (!call->shared.out_dir)
        return job(call, context, call->inputs[0], call->shared.output, &error) == PK_OK
                   ? EXIT_DONE
                   : report_error(call, &error);
    const char **outputs = PK_TAKE(&call->arena, const char *, call->input_count);
    if ((outputs ? plan_batch(call, outputs, context, extension, &error) : PK_FAIL_MEMORY(&error)) != PK_OK)
        return report_error(call, &error);
    size_t failures = 0;
    for (size_t i = 0; i < call->input_count; i++) {
        call->current_input = call->inputs[i];
        if (job(call, context, call->inputs[i], outputs[i], &error) == PK_OK)
            continue;
        if (report_error(call, &error) == EXIT_BAD_USAGE)
            return EXIT_BAD_USAGE;
        failures++;
    }
    if (!failures || call->input_count == 1)
        return failures ? EXIT_BAD_DATA : EXIT_DONE;
    add_tally(call, "failed_inputs", failures);
    report_note(call, "%zu of %zu inputs failed", failures, call->input_count);
    return EXIT_SOME_FAILED;
}

pk_status short_name(pk_arena *arena, const char *path, const char **name, pk_error *error)
{
    pk_buffer stem = {0};
    append_stem(&stem, path);
    char *copy = stem.failed ? NULL : PK_TAKE(arena, char, stem.size + 1);
    *name = copy ? memcpy(copy, pk_buffer_string(&stem), stem.size + 1) : NULL;
    pk_buffer_free(&stem);
    return copy ? PK_OK : PK_FAIL_MEMORY(error);
}
