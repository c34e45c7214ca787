#include "files.h"

#include "io/output.h"
#include "messages.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

static bool is_same_file(const char *path, const struct stat *target)
{
    struct stat other;
    return path && stat(path, &other) == 0 && other.st_dev == target->st_dev &&
           other.st_ino == target->st_ino;
}

pk_status check_not_an_input(const invocation *call, const char *path, pk_error *error)
{
    struct stat target;
    if (!path || stat(path, &target) != 0 || !S_ISREG(target.st_mode))
        return PK_OK;
    bool clashes = is_same_file("/dev/stdin", &target);
    for (size_t i = 0; i < call->input_count; i++)
        clashes |= is_same_file(call->inputs[i], &target);
    for (size_t i = 0; i < call->setting_count; i++)
        if (call->settings[i].param->type == PK_PARAM_INPUT_FILE)
            clashes |= is_same_file(call->settings[i].text, &target);
    return clashes ? PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: an output may not replace an input", path)
                   : PK_OK;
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

static bool drop_ending(const char *name, size_t *length, const char *ending)
{
    size_t size = strlen(ending);
    bool found = *length > size && strncasecmp(name + *length - size, ending, size) == 0;
    *length -= found ? size : 0;
    return found;
}

void append_stem(pk_buffer *text, const char *input)
{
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

static char *name_output(invocation *call, const char *input, const char *extension)
{
    pk_buffer path = {0};
    pk_buffer_printf(&path, "%s/", call->shared.out_dir);
    append_stem(&path, input);
    pk_buffer_printf(&path, ".%s", extension);
    char *kept = path.failed ? NULL : PK_TAKE(&call->arena, char, path.size + 1);
    if (kept)
        memcpy(kept, path.data, path.size + 1);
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
    if (mkdir(path, 0777) != 0 && errno != EEXIST)
        return PK_FAIL(error, PK_ERROR_IO, "%s: cannot make the folder: %s", path, strerror(errno));
    return PK_OK;
}

static pk_status plan_batch(invocation *call, const char **outputs, const void *context,
                            const char *(*extension)(const void *, const char *), pk_error *error)
{
    for (size_t i = 0; i < call->input_count; i++) {
        const char *ending = extension(context, call->inputs[i]);
        outputs[i] = name_output(call, call->inputs[i], ending ? ending : call->shared.to);
        if (!outputs[i])
            return PK_FAIL_MEMORY(error);
        PK_TRY(check_not_an_input(call, outputs[i], error));
        for (size_t j = 0; j < i; j++)
            if (strcmp(outputs[i], outputs[j]) == 0)
                return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s and %s would both be written to %s",
                               call->inputs[j], call->inputs[i], outputs[i]);
    }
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
