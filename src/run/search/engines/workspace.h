/* A private temporary folder. While one is open, the calling thread holds back the signals that would end the
 * program, until the folder is removed; so keep one open only for short steps and for pk_wait_in_workspace.
 */
#ifndef PK_RUN_SEARCH_ENGINES_WORKSPACE_H
#define PK_RUN_SEARCH_ENGINES_WORKSPACE_H

#include "run/job.h"

#include <limits.h>
#include <signal.h>
#include <sys/types.h>

typedef struct pk_workspace {
    char folder[PATH_MAX], file[PATH_MAX + NAME_MAX];
    sigset_t held, usual_mask; /* a child is to start with the second */
    int caught;                /* the signal to raise again; 0 for none */
} pk_workspace;

/* Call pk_close_workspace even after a failure. */
pk_status pk_open_workspace(pk_workspace *space, pk_error *error);
/* The path lasts until the next call. */
const char *pk_workspace_file(pk_workspace *space, const char *name);
/* Writes a file there. */
pk_status pk_workspace_put(pk_workspace *space, const char *name, const pk_buffer *text, pk_error *error);
/* Passes on the status of writing a file there, with TMPDIR named as the place of a failure. */
pk_status pk_blame_tmpdir(pk_status status, pk_error *error);
/* Whether its file system has no room left, which other programs report poorly or not at all. */
bool pk_workspace_is_full(const pk_workspace *space);
/* Waits for the child, and passes such a signal on to it. Returns 0 or an errno, which is ECANCELED if the
 * job was cancelled and the child ended for that. */
int pk_wait_in_workspace(pk_workspace *space, const pk_job *job, pid_t child, int *ending);
void pk_close_workspace(pk_workspace *space);

#endif
