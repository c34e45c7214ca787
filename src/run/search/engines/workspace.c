#include "run/search/engines/workspace.h"

#include "run/messages.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <sys/wait.h>
#include <unistd.h>

/* How long an engine's end, or a request to cancel, may go unseen. */
static const struct timespec POLL_INTERVAL = {.tv_nsec = 10000000};

/* A signal that is ignored, as under nohup, stays so; one that the caller blocks stays the caller's. */
static void hold_endings(pk_workspace *space)
{
    static const int ENDINGS[] = {SIGHUP, SIGINT, SIGTERM};
    pthread_sigmask(SIG_BLOCK, NULL, &space->usual_mask);
    sigemptyset(&space->held);
    space->caught = 0;
    for (size_t i = 0; i < PK_COUNT(ENDINGS); i++) {
        struct sigaction action;
        if (sigaction(ENDINGS[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN &&
            !sigismember(&space->usual_mask, ENDINGS[i]))
            sigaddset(&space->held, ENDINGS[i]);
    }
    pthread_sigmask(SIG_BLOCK, &space->held, NULL);
}

static void release_endings(const pk_workspace *space)
{
    pthread_sigmask(SIG_SETMASK, &space->usual_mask, NULL);
    if (space->caught)
        raise(space->caught);
}

pk_status pk_open_workspace(pk_workspace *space, pk_error *error)
{
    const char *parent = pk_temporary_folder();
    snprintf(space->folder, sizeof space->folder, "%s/peakline-XXXXXX", parent);
    hold_endings(space);
    if (mkdtemp(space->folder))
        return PK_OK;
    int cause = errno;
    *space->folder = '\0';
    release_endings(space);
    return PK_FAIL(error, PK_ERROR_IO, "%s: cannot make a temporary folder: %s; set TMPDIR to another folder",
                   parent, strerror(cause));
}

const char *pk_workspace_file(pk_workspace *space, const char *name)
{
    snprintf(space->file, sizeof space->file, "%s/%s", space->folder, name);
    return space->file;
}

pk_status pk_blame_tmpdir(pk_status status, pk_error *error)
{
    if (status != PK_ERROR_IO)
        return status;
    pk_error cause = *error;
    return PK_FAIL(error, status, "%s; this is a temporary file, so set TMPDIR to another folder",
                   cause.message);
}

pk_status pk_workspace_put(pk_workspace *space, const char *name, const pk_buffer *text, pk_error *error)
{
    PK_TRY(pk_buffer_status(text, error));
    return pk_blame_tmpdir(
        pk_write_bytes(pk_to_file(pk_workspace_file(space, name)), text->data, text->size, error), error);
}

bool pk_workspace_is_full(const pk_workspace *space)
{
    struct statvfs about;
    return *space->folder && statvfs(space->folder, &about) == 0 && about.f_blocks && !about.f_bavail;
}

/* A second signal is not held back, so it ends the program at once. */
static void pass_on(pk_workspace *space, int number, pid_t child)
{
    space->caught = number;
    kill(child, number);
    sigemptyset(&space->held);
    pthread_sigmask(SIG_SETMASK, &space->usual_mask, NULL);
}

int pk_wait_in_workspace(pk_workspace *space, const pk_job *job, pid_t child, int *ending)
{
    bool is_cancelled = false;
    for (pid_t ended; (ended = waitpid(child, ending, WNOHANG)) != child;) {
        if (ended < 0 && errno != EINTR)
            return errno;
        int number = sigtimedwait(&space->held, NULL, &POLL_INTERVAL);
        if (number > 0)
            pass_on(space, number, child);
        if (!is_cancelled && (is_cancelled = pk_check_cancelled(job, NULL) != PK_OK))
            kill(child, SIGKILL);
    }
    return is_cancelled ? ECANCELED : 0;
}

void pk_close_workspace(pk_workspace *space)
{
    if (!*space->folder)
        return;
    DIR *folder = opendir(space->folder);
    if (folder) {
        for (const struct dirent *entry; (entry = readdir(folder));)
            if (strspn(entry->d_name, ".") < strlen(entry->d_name))
                unlinkat(dirfd(folder), entry->d_name, 0);
        closedir(folder);
    }
    rmdir(space->folder);
    *space->folder = '\0';
    release_endings(space);
}
