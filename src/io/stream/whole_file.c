/* Reading or writing a file in one call. */
#include "io/stream/output.h"
#include "io/stream/source.h"
#include "peakline/frontend.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

pk_status pk_read_lines(const char *path, pk_line_visitor *visit, void *context, pk_error *error)
{
    pk_source *source;
    PK_TRY(pk_source_open(path, &source, error));
    pk_status status;
    for (char *line; (status = pk_source_line(source, &line, NULL, error)) == PK_OK;) {
        if ((status = visit(context, line, error)) == PK_OK)
            continue;
        if (status != PK_END)
            pk_error_prefix(error, "%s: line %zu", source->name, source->line);
        break;
    }
    pk_source_close(source);
    return status == PK_END ? PK_OK : status;
}

pk_status pk_write_bytes(pk_destination to, const void *bytes, size_t size, pk_error *error)
{
    pk_output *output;
    PK_TRY(pk_output_open_at(to, &output, error));
    pk_status status = pk_output_write(output, bytes, size, error);
    if (status == PK_OK)
        status = pk_output_commit(output, error);
    pk_output_free(output);
    return status;
}

pk_status pk_write_file(const char *path, const void *bytes, size_t size, pk_error *error)
{
    return pk_write_bytes(pk_to_file(path), bytes, size, error);
}

pk_status pk_make_folder(const char *path, pk_error *error)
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
