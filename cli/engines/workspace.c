#include "engines/workspace.h"

#include "core/memory.h"

#include <dirent.h>
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const int ENDINGS[] = {SIGHUP, SIGINT, SIGTERM};

static struct sigaction usual_actions[PK_COUNT(ENDINGS)];
static atomic_int caught_signal, running_child;

static void put_off_ending(int number)
{
    int saved_errno = errno, child = running_child;
    caught_signal = number;
    if (child)
        kill(child, number);
    errno = saved_errno;
}

/* A signal that is ignored, as under nohup, stays so. A second one ends the program at once. Calls are
 * not restarted, since ThreadSanitizer holds a signal back until waitpid returns. */
static void catch_endings(void)
{
    struct sigaction action = {.sa_handler = put_off_ending, .sa_flags = (int)SA_RESETHAND};
    for (size_t i = 0; i < PK_COUNT(ENDINGS); i++)
        if (sigaction(ENDINGS[i], NULL, &usual_actions[i]) == 0 && usual_actions[i].sa_handler != SIG_IGN)
            sigaction(ENDINGS[i], &action, NULL);
}

static void release_endings(void)
{
    for (size_t i = 0; i < PK_COUNT(ENDINGS); i++)
        sigaction(ENDINGS[i], &usual_actions[i], NULL);
    if (caught_signal)
        raise(caught_signal);
}

pk_status open_workspace(workspace *space, pk_error *error)
{
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    snprintf(space->folder, sizeof space->folder, "%s/peakline-XXXXXX", parent);
    catch_endings();
    if (mkdtemp(space->folder))
        return PK_OK;
    int cause = errno;
    *space->folder = '\0';
    release_endings();
    return PK_FAIL(error, PK_ERROR_IO, "%s: cannot make a temporary folder: %s", parent, strerror(cause));
}

const char *workspace_file(workspace *space, const char *name)
{
    snprintf(space->file, sizeof space->file, "%s/%s", space->folder, name);
    return space->file;
}

int wait_in_workspace(pid_t child, int *ending)
{
    running_child = child;
    if (caught_signal)
        kill(child, caught_signal);
    int failure = 0;
    while (!failure && waitpid(child, ending, 0) < 0)
        failure = errno == EINTR ? 0 : errno;
    running_child = 0;
    return failure;
}

void close_workspace(workspace *space)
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
    release_endings();
}
