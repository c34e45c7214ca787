/* A private temporary folder. A signal that would end the program waits until the folder is removed, so keep
 * one open only for short steps and for wait_in_workspace. There is one at a time. */
#ifndef CLI_ENGINES_WORKSPACE_H
#define CLI_ENGINES_WORKSPACE_H

#include "core/buffer.h"

#include <limits.h>
#include <sys/types.h>

typedef struct workspace {
    char folder[PATH_MAX], file[PATH_MAX + NAME_MAX];
} workspace;

/* Call close_workspace even after a failure. */
pk_status open_workspace(workspace *space, pk_error *error);
/* The path lasts until the next call. */
const char *workspace_file(workspace *space, const char *name);
/* Waits for the child, and passes such a signal on to it. Returns 0 or an errno. */
int wait_in_workspace(pid_t child, int *ending);
void close_workspace(workspace *space);

#endif
