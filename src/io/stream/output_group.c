#include "io/stream/output_group.h"

#include "core/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct pk_waiting_file {
    int file;
    pk_buffer name, place;
    pk_buffer fresh, former; /* the temporary names of this file, and of the one that it replaces */
    bool replaces, is_placed;
} waiting_file;

sigset_t pk_hold_signals(void)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    return before;
}

bool pk_write_all(int file, const void *bytes, size_t count)
{
    for (size_t done = 0; done < count;) {
        ssize_t written = write(file, (const char *)bytes + done, count - done);
        if (written < 0 && errno != EINTR)
            return false;
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

void pk_append_place(pk_buffer *place, const char *path)
{
    char folder[PATH_MAX], resolved[PATH_MAX];
    int length = folder_length(path);
    if (realpath(path, resolved))
        pk_buffer_text(place, resolved);
    else if (snprintf(folder, sizeof folder, "%.*s.", length, path) < PATH_MAX && realpath(folder, resolved))
        pk_buffer_printf(place, "%s/%s", resolved[1] ? resolved : "", path + length);
    else
        pk_buffer_text(place, path);
}

bool pk_is_same_file(const char *one, const char *other)
{
    struct stat first, second;
    return one && other && stat(one, &first) == 0 && stat(other, &second) == 0 && S_ISREG(first.st_mode) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

pk_status pk_check_writable(const char *path, pk_error *error)
{
    struct stat about;
    if (!path || strcmp(path, "-") == 0 || stat(path, &about) != 0 || !S_ISREG(about.st_mode))
        return PK_OK;
    bool is_protected = geteuid() == 0 ? !(about.st_mode & S_IWUSR)
                                       : faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) != 0 && errno == EACCES;
    return is_protected ? PK_FAIL(error, PK_ERROR_IO, "%s: cannot write: the file is write-protected", path)
                        : PK_OK;
}

pk_status pk_output_group_add(pk_output_group *group, int file, const char *place, const char *name,
                              pk_error *error)
{
    if (!PK_RESERVE(group->files, group->capacity, group->count + 1)) {
        close(file);
        return PK_FAIL_MEMORY(error);
    }
    waiting_file *added = &group->files[group->count++];
    *added = (waiting_file){.file = file};
    pk_buffer_text(&added->name, name);
    pk_buffer_text(&added->place, place);
    pk_buffer_printf(&added->fresh, "%.*s.peakline-%ld-%d", folder_length(place), place, (long)getpid(),
                     file);
    pk_buffer_printf(&added->former, "%s-old", pk_buffer_string(&added->fresh));
    added->name.failed |= added->place.failed || added->fresh.failed || added->former.failed;
    return pk_buffer_status(&added->name, error);
}

pk_status pk_output_group_merge(pk_output_group *group, pk_output_group *from, pk_error *error)
{
    if (!PK_RESERVE(group->files, group->capacity, group->count + from->count))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < from->count; i++)
        group->files[group->count++] = from->files[i];
    from->count = 0;
    return PK_OK;
}

static bool copy_file(int from, const char *name)
{
    int to = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (to < 0)
        return false;
    char block[64 << 10];
    ssize_t count;
    off_t at = 0;
    while ((count = pread(from, block, sizeof block, at)) > 0 && pk_write_all(to, block, (size_t)count))
        at += count;
    return close(to) == 0 && count == 0;
}

/* Links the nameless file; where that cannot be done, copies it. This is the last step that needs room. */
static bool give_name(waiting_file *self)
{
    char handle[32];
    snprintf(handle, sizeof handle, "/proc/self/fd/%d", self->file);
    unlink(self->fresh.data);
    if (linkat(AT_FDCWD, handle, AT_FDCWD, self->fresh.data, AT_SYMLINK_FOLLOW) != 0 &&
        !copy_file(self->file, self->fresh.data))
        return false;
    struct stat replaced;
    if ((self->replaces = stat(self->place.data, &replaced) == 0))
        chmod(self->fresh.data, replaced.st_mode & 0777);
    return true;
}

/* While a later file may still fail, the one that is replaced keeps a second name. */
static bool take_place(waiting_file *self, bool is_last)
{
    if (self->replaces && !is_last) {
        unlink(self->former.data);
        self->replaces = link(self->place.data, self->former.data) == 0 || errno != ENOENT;
    }
    return self->is_placed = rename(self->fresh.data, self->place.data) == 0;
}

static void clear_away(const waiting_file *self, bool succeeded)
{
    if (!self->is_placed)
        unlink(self->fresh.data);
    else if (!succeeded && self->replaces)
        rename(self->former.data, self->place.data);
    else if (!succeeded)
        unlink(self->place.data);
    if (self->replaces)
        unlink(self->former.data);
}

static pk_status check_places(const pk_output_group *group, pk_error *error)
{
    for (const waiting_file *one = group->files; one < group->files + group->count; one++) {
        PK_TRY(pk_buffer_status(&one->name, error));
        for (const waiting_file *other = group->files; other < one; other++)
            if (strcmp(one->place.data, other->place.data) == 0)
                return PK_FAIL(error, PK_ERROR_ARGUMENT, "two outputs would both be written to %s",
                               one->name.data);
    }
    return PK_OK;
}

static pk_status place_all(pk_output_group *group, pk_error *error)
{
    PK_TRY(check_places(group, error));
    sigset_t before = pk_hold_signals();
    const waiting_file *failed = NULL;
    for (size_t i = 0; !failed && i < group->count; i++)
        failed = give_name(&group->files[i]) ? NULL : &group->files[i];
    for (size_t i = 0; !failed && i < group->count; i++)
        failed = take_place(&group->files[i], i + 1 == group->count) ? NULL : &group->files[i];
    pk_status status =
        failed ? PK_FAIL(error, PK_ERROR_IO, "%s: cannot write: %s", failed->name.data, strerror(errno))
               : PK_OK;
    for (size_t i = 0; i < group->count; i++)
        clear_away(&group->files[i], !failed);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return status;
}

pk_status pk_output_group_finish(pk_output_group *group, pk_status status, pk_error *error)
{
    bool is_wanted = group->count && (status == PK_OK || status == PK_SOME_FAILED);
    pk_status placed = is_wanted ? place_all(group, error) : PK_OK;
    for (size_t i = 0; i < group->count; i++) {
        waiting_file *self = &group->files[i];
        close(self->file);
        pk_buffer_free(&self->name);
        pk_buffer_free(&self->place);
        pk_buffer_free(&self->fresh);
        pk_buffer_free(&self->former);
    }
    free(group->files);
    *group = (pk_output_group){0};
    return placed == PK_OK ? status : placed;
}
