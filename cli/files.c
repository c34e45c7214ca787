#include "files.h"

#include "io/output.h"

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
