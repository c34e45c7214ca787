#include "io/output.h"

#include "core/buffer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct pk_output {
    int file;
    pk_buffer name;      /* for messages, and the final path */
    pk_buffer temporary; /* empty for a direct output, and after the commit */
};

static pk_status fail_with_errno(const pk_output *output, pk_error *error)
{
    return PK_FAIL(error, PK_ERROR_IO, "%s: cannot write: %s", pk_buffer_string(&output->name),
                   strerror(errno));
}

static pk_status open_file(pk_output *output, const char *path, pk_error *error)
{
    bool standard = !path || strcmp(path, "-") == 0;
    pk_buffer_text(&output->name, standard ? "standard output" : path);
    PK_TRY(pk_buffer_status(&output->name, error));
    struct stat existing;
    if (standard) {
        output->file = dup(STDOUT_FILENO);
    } else if (stat(path, &existing) == 0 && !S_ISREG(existing.st_mode)) {
        output->file = open(path, O_WRONLY | O_CLOEXEC);
    } else {
        pk_buffer_printf(&output->temporary, "%s.%ld.part", path, (long)getpid());
        PK_TRY(pk_buffer_status(&output->temporary, error));
        output->file = open(output->temporary.data, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    }
    return output->file < 0 ? fail_with_errno(output, error) : PK_OK;
}

pk_status pk_output_open(const char *path, pk_output **output, pk_error *error)
{
    *output = calloc(1, sizeof **output);
    if (!*output)
        return PK_FAIL_MEMORY(error);
    (*output)->file = -1;
    pk_status status = open_file(*output, path, error);
    if (status != PK_OK) {
        pk_buffer_clear(&(*output)->temporary);
        pk_output_free(*output);
        *output = NULL;
    }
    return status;
}

pk_status pk_output_write(pk_output *output, const void *bytes, size_t count, pk_error *error)
{
    for (size_t done = 0; done < count;) {
        ssize_t written = write(output->file, (const char *)bytes + done, count - done);
        if (written < 0 && errno != EINTR)
            return fail_with_errno(output, error);
        done += written > 0 ? (size_t)written : 0;
    }
    return PK_OK;
}

pk_status pk_output_commit(pk_output *output, pk_error *error)
{
    bool closed = close(output->file) == 0;
    output->file = -1;
    if (!closed || (output->temporary.size && rename(output->temporary.data, output->name.data) != 0))
        return fail_with_errno(output, error);
    pk_buffer_clear(&output->temporary);
    return PK_OK;
}

void pk_output_free(pk_output *output)
{
    if (!output)
        return;
    if (output->file >= 0)
        close(output->file);
    if (output->temporary.size)
        unlink(output->temporary.data);
    pk_buffer_free(&output->name);
    pk_buffer_free(&output->temporary);
    free(output);
}
