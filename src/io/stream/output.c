#include "io/stream/output.h"

#include "io/stream/file_digest.h"

#include <errno.h>
#include <fcntl.h>
#include <isa-l/igzip_lib.h>
#include <nettle/base16.h>
#include <nettle/sha1.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Small writes are gathered up to this size. */
enum { BLOCK = 64 << 10 };
/* A file that replaces another is sent to the disk in pieces of this size. */
enum { WRITE_BEHIND = 2 << 20 };

typedef struct compressor {
    struct isal_zstream stream;
    uint8_t workspace[ISAL_DEF_LVL3_DEFAULT], out[BLOCK];
} compressor;

struct pk_output {
    pk_buffer name;   /* for messages */
    pk_buffer place;  /* the final path; empty for a direct output */
    int target;       /* a nameless file beside that path, or the direct output */
    int draft;        /* -1, the target, or a file that is copied to it at the end */
    int replaced;     /* -1, or the file that is at the final path now */
    off_t sent;       /* the bytes of the target that are on their way to the disk */
    compressor *gzip; /* on the way to the target */
    pk_buffer pending;
    uint64_t size;
    bool summing;
    struct sha1_ctx sum;
    pk_output_group *group; /* where it waits once it is whole, or NULL */
    pk_output_group own;    /* its companions, and at last itself */
};

static pk_status check(const pk_output *output, bool succeeded, pk_error *error)
{
    return succeeded ? PK_OK
                     : PK_FAIL(error, PK_ERROR_IO, "%s: cannot write: %s", pk_buffer_string(&output->name),
                               strerror(errno));
}

pk_status pk_fail_temporary(const char *name, const char *cause, pk_error *error)
{
    return PK_FAIL(error, PK_ERROR_IO,
                   "%s: cannot write a temporary file in '%s': %s; set TMPDIR to another folder", name,
                   pk_temporary_folder(), cause);
}

pk_status pk_output_fail_draft(const pk_output *output, const char *cause, pk_error *error)
{
    return output->draft == output->target
               ? PK_FAIL(error, PK_ERROR_IO, "%s: cannot write: %s", output->name.data, cause)
               : pk_fail_temporary(output->name.data, cause, error);
}

static pk_status check_draft(const pk_output *output, bool succeeded, pk_error *error)
{
    return succeeded ? PK_OK : pk_output_fail_draft(output, strerror(errno), error);
}

static int open_nameless(const char *folder)
{
    int file = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    if (file >= 0 || (errno != EOPNOTSUPP && errno != EISDIR && errno != EINVAL))
        return file;
    /* Network file systems have no such files; there a name is made and removed. */
    pk_buffer name = {0};
    pk_buffer_printf(&name, "%s/.peakline-XXXXXX", folder);
    sigset_t before = pk_hold_signals();
    if (!name.failed && (file = mkostemp(name.data, O_CLOEXEC)) >= 0)
        unlink(name.data);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pk_buffer_free(&name);
    return file;
}

const char *pk_temporary_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

int pk_open_temporary(void)
{
    return open_nameless(pk_temporary_folder());
}

static pk_status open_beside(pk_output *output, const char *path, pk_error *error)
{
    /* A link is followed, not replaced. */
    pk_append_place(&output->place, path);
    PK_TRY(pk_buffer_status(&output->place, error));
    char *slash = strrchr(output->place.data, '/');
    if (slash)
        *slash = '\0';
    output->target = open_nameless(!slash ? "." : slash == output->place.data ? "/" : output->place.data);
    if (slash)
        *slash = '/';
    return check(output, output->target >= 0, error);
}

static pk_status start_gzip(pk_output *output, pk_error *error)
{
    compressor *gzip = output->gzip = calloc(1, sizeof *gzip);
    if (!gzip)
        return PK_FAIL_MEMORY(error);
    isal_deflate_init(&gzip->stream);
    gzip->stream.gzip_flag = IGZIP_GZIP;
    /* At levels 1 and 2 the bytes can depend on where this state lies in memory. */
    gzip->stream.level = 3;
    gzip->stream.level_buf = gzip->workspace;
    gzip->stream.level_buf_size = sizeof gzip->workspace;
    return PK_OK;
}

static pk_status open_files(pk_output *output, const char *path, bool as_draft, pk_error *error)
{
    bool standard = !path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
    pk_buffer_text(&output->name, standard ? "standard output" : path);
    PK_TRY(pk_buffer_status(&output->name, error));
    struct stat existing;
    if (standard || (stat(path, &existing) == 0 && !S_ISREG(existing.st_mode))) {
        output->target = standard ? dup(STDOUT_FILENO) : open(path, O_WRONLY | O_CLOEXEC);
        PK_TRY(check(output, output->target >= 0, error));
    } else {
        PK_TRY(pk_check_writable(path, error));
        PK_TRY(open_beside(output, path, error));
        output->replaced = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    }
    if (output->name.size > 3 && strcasecmp(output->name.data + output->name.size - 3, ".gz") == 0)
        PK_TRY(start_gzip(output, error));
    if (!as_draft)
        return PK_OK;
    output->draft = output->place.size && !output->gzip ? output->target : pk_open_temporary();
    return output->draft >= 0
               ? PK_OK
               : PK_FAIL(error, PK_ERROR_IO,
                         "%s: cannot make a temporary file in '%s': %s; set TMPDIR to another folder",
                         output->name.data, pk_temporary_folder(), strerror(errno));
}

static pk_status open_output(const char *path, bool as_draft, pk_output **output, pk_error *error)
{
    *output = calloc(1, sizeof **output);
    if (!*output)
        return PK_FAIL_MEMORY(error);
    (*output)->target = (*output)->draft = (*output)->replaced = -1;
    pk_status status = open_files(*output, path, as_draft, error);
    if (status != PK_OK) {
        pk_output_free(*output);
        *output = NULL;
    }
    return status;
}

pk_status pk_output_open(const char *path, pk_output **output, pk_error *error)
{
    return open_output(path, false, output, error);
}

void pk_output_join(pk_output *output, pk_output_group *group)
{
    output->group = group;
}

pk_status pk_output_open_at(pk_destination to, pk_output **output, pk_error *error)
{
    PK_TRY(pk_output_open(to.path, output, error));
    pk_output_join(*output, to.group);
    return PK_OK;
}

pk_destination pk_output_companion(pk_output *owner, const char *path)
{
    return (pk_destination){path, .group = &owner->own};
}

pk_status pk_output_open_draft(const char *path, pk_output **output, pk_error *error)
{
    return open_output(path, true, output, error);
}

pk_status pk_output_open_scratch(const pk_output *owner, pk_output **scratch, pk_error *error)
{
    PK_TRY(open_output("/dev/null", true, scratch, error));
    pk_buffer_clear(&(*scratch)->name);
    pk_buffer_text(&(*scratch)->name, owner->name.data);
    return pk_buffer_status(&(*scratch)->name, error);
}

/* No bytes end a compressed stream. */
static bool deliver(pk_output *output, const void *bytes, size_t count)
{
    if (!output->gzip)
        return pk_write_all(output->target, bytes, count);
    struct isal_zstream *stream = &output->gzip->stream;
    stream->next_in = (uint8_t *)bytes;
    stream->end_of_stream = !count;
    do {
        stream->avail_in = count < BLOCK ? (uint32_t)count : BLOCK;
        count -= stream->avail_in;
        stream->next_out = output->gzip->out;
        stream->avail_out = BLOCK;
        if (isal_deflate(stream) != COMP_OK ||
            !pk_write_all(output->target, output->gzip->out, BLOCK - stream->avail_out))
            return false;
        count += stream->avail_in;
    } while (count || (stream->end_of_stream && stream->internal_state.state != ZSTATE_END));
    return true;
}

/* Before one file replaces another, the system starts to write out the new one and drops the old one from
 * its cache. Both are begun here, while other threads still have work. They are hints, and may fail. */
static void write_behind(pk_output *output)
{
    off_t end = output->replaced >= 0 ? lseek(output->target, 0, SEEK_CUR) : 0;
    for (; output->sent + WRITE_BEHIND <= end; output->sent += WRITE_BEHIND) {
        sync_file_range(output->target, output->sent, WRITE_BEHIND, SYNC_FILE_RANGE_WRITE);
        posix_fadvise(output->replaced, output->sent, WRITE_BEHIND, POSIX_FADV_DONTNEED);
    }
}

static pk_status pass_on(pk_output *output, const void *bytes, size_t count, pk_error *error)
{
    if (!count)
        return PK_OK;
    write_behind(output);
    if (output->summing)
        sha1_update(&output->sum, count, bytes);
    return output->draft >= 0 ? check_draft(output, pk_write_all(output->draft, bytes, count), error)
                              : check(output, deliver(output, bytes, count), error);
}

static pk_status flush(pk_output *output, pk_error *error)
{
    PK_TRY(pk_buffer_status(&output->pending, error));
    PK_TRY(pass_on(output, output->pending.data, output->pending.size, error));
    pk_buffer_clear(&output->pending);
    return PK_OK;
}

pk_status pk_output_write(pk_output *output, const void *bytes, size_t count, pk_error *error)
{
    output->size += count;
    if (output->pending.size + count > BLOCK)
        PK_TRY(flush(output, error));
    if (count > BLOCK / 2) {
        PK_TRY(flush(output, error));
        return pass_on(output, bytes, count, error);
    }
    pk_buffer_append(&output->pending, bytes, count);
    return pk_buffer_status(&output->pending, error);
}

pk_status pk_output_drain(pk_output *output, pk_buffer *buffer, pk_error *error)
{
    PK_TRY(pk_buffer_status(buffer, error));
    PK_TRY(pk_output_write(output, buffer->data, buffer->size, error));
    pk_buffer_clear(buffer);
    return PK_OK;
}

const char *pk_output_name(const pk_output *output)
{
    return output->name.data;
}

uint64_t pk_output_size(const pk_output *output)
{
    return output->size;
}

pk_status pk_output_read(pk_output *output, uint64_t offset, void *bytes, size_t count, pk_error *error)
{
    PK_TRY(flush(output, error));
    return check_draft(output, pread(output->draft, bytes, count, (off_t)offset) == (ssize_t)count, error);
}

pk_status pk_output_patch(pk_output *output, uint64_t offset, const void *bytes, size_t count,
                          pk_error *error)
{
    output->summing = false;
    PK_TRY(flush(output, error));
    return check_draft(output, pwrite(output->draft, bytes, count, (off_t)offset) == (ssize_t)count, error);
}

pk_status pk_output_truncate(pk_output *output, uint64_t size, pk_error *error)
{
    output->summing = false;
    output->size = size;
    PK_TRY(flush(output, error));
    return check_draft(
        output, ftruncate(output->draft, (off_t)size) == 0 && lseek(output->draft, 0, SEEK_END) >= 0, error);
}

pk_status pk_output_descriptor(pk_output *output, int *file, pk_error *error)
{
    *file = output->draft;
    return flush(output, error);
}

/* Hands a whole file to `use`, block by block. */
static bool read_back(pk_output *output, int file, bool (*use)(pk_output *, const void *, size_t))
{
    char *block = pk_buffer_room(&output->pending, BLOCK);
    ssize_t count = -1;
    for (off_t at = 0; block && (count = pread(file, block, BLOCK, at)) > 0; at += count)
        if (!use(output, block, (size_t)count))
            return false;
    return count == 0;
}

static bool add_to_sum(pk_output *output, const void *bytes, size_t count)
{
    sha1_update(&output->sum, count, bytes);
    return true;
}

void pk_output_expect_sha1(pk_output *output)
{
    sha1_init(&output->sum);
    output->summing = true;
}

void pk_output_expect_patch(pk_output *output)
{
    output->summing = false;
}

pk_status pk_output_write_sha1(pk_output *output, pk_error *error)
{
    PK_TRY(flush(output, error));
    if (!output->summing) {
        sha1_init(&output->sum);
        PK_TRY(check_draft(output, read_back(output, output->draft, add_to_sum), error));
    }
    uint8_t digest[SHA1_DIGEST_SIZE];
    char text[2 * SHA1_DIGEST_SIZE];
    PK_TAKE_DIGEST(sha1_digest, &output->sum, sizeof digest, digest);
    base16_encode_update(text, sizeof digest, digest);
    return pk_output_write(output, text, sizeof text, error);
}

pk_status pk_output_commit(pk_output *output, pk_error *error)
{
    PK_TRY(flush(output, error));
    if (output->draft >= 0 && output->draft != output->target)
        PK_TRY(check(output, read_back(output, output->draft, deliver), error));
    if (output->gzip)
        PK_TRY(check(output, deliver(output, "", 0), error));
    /* Some file systems report a failed write only when a descriptor is closed. */
    PK_TRY(check(output, close(dup(output->target)) == 0, error));
    if (output->place.size) {
        int file = fcntl(output->target, F_DUPFD_CLOEXEC, 0);
        PK_TRY(check(output, file >= 0, error));
        PK_TRY(pk_output_group_add(&output->own, file, output->place.data, output->name.data, error));
    }
    return output->group ? pk_output_group_merge(output->group, &output->own, error)
                         : pk_output_group_finish(&output->own, PK_OK, error);
}

void pk_output_free(pk_output *output)
{
    if (!output)
        return;
    if (output->draft >= 0 && output->draft != output->target)
        close(output->draft);
    if (output->target >= 0)
        close(output->target);
    if (output->replaced >= 0)
        close(output->replaced);
    pk_output_group_finish(&output->own, PK_CANCELLED, NULL);
    free(output->gzip);
    pk_buffer_free(&output->name);
    pk_buffer_free(&output->place);
    pk_buffer_free(&output->pending);
    free(output);
}
