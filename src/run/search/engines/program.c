/* Running another search engine as a program. */
#include "io/stream/output.h"
#include "io/stream/source.h"
#include "run/messages.h"
#include "run/search/engines/external.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define LOG_FILE "engine.log"

/* The path becomes absolute, since the program is started in another folder. */
static bool is_program(const char *candidate, char *path)
{
    struct stat about;
    return realpath(candidate, path) && stat(path, &about) == 0 && S_ISREG(about.st_mode) &&
           access(path, X_OK) == 0;
}

static bool search_path(const char *name, char *path)
{
    if (strchr(name, '/'))
        return is_program(name, path);
    for (const char *folders = getenv("PATH"); folders && *folders;) {
        char candidate[PATH_MAX];
        int length = (int)strcspn(folders, ":");
        if (length > 0 &&
            snprintf(candidate, sizeof candidate, "%.*s/%s", length, folders, name) < PATH_MAX &&
            is_program(candidate, path))
            return true;
        folders += length + (folders[length] == ':');
    }
    return false;
}

pk_status pk_find_program(const pk_search_run *run, const pk_engine_program *wanted, char *path,
                          pk_error *error)
{
    const char *const given[] = {run->program, NULL}, *const *names = run->program ? given : wanted->names;
    for (const char *const *name = names; *name; name++)
        if (search_path(*name, path))
            return PK_OK;
    return PK_FAIL(
        error, PK_ERROR_IO,
        "cannot find the program '%s'; install %s (Debian package %s), or name it with `executable`",
        names[0], wanted->title, wanted->package);
}

/* Each chain is a protein, named by a number: peptides are traced back here, not by the engine. */
static void append_protein(pk_buffer *text, const pk_search_run *run, size_t index)
{
    const char *chain = pk_sequence_db_protein(run->database, index).sequence;
    for (const char *end = chain + run->database->entries[index].length; chain < end; chain++) {
        size_t length = strcspn(chain, "*");
        if (length > 0)
            pk_buffer_printf(text, ">p%zu\n%.*s\n", index, (int)length, chain);
        chain += length;
    }
}

static void append_query(pk_buffer *text, const pk_search_run *run, size_t index)
{
    pk_append_mgf(text, &run->queries, index);
}

static pk_status write_items(const char *path, const pk_search_run *run, size_t count,
                             void (*append)(pk_buffer *, const pk_search_run *, size_t), pk_error *error)
{
    enum { FLUSH_BYTES = 1 << 16 };
    pk_output *output;
    PK_TRY(pk_blame_tmpdir(pk_output_open(path, &output, error), error));
    pk_buffer text = {0};
    pk_status status = PK_OK;
    for (size_t i = 0; i < count && status == PK_OK; i++) {
        append(&text, run, i);
        status = pk_buffer_status(&text, error);
        if (status == PK_OK && (text.size >= FLUSH_BYTES || i + 1 == count)) {
            status = pk_output_write(output, pk_buffer_string(&text), text.size, error);
            pk_buffer_clear(&text);
        }
    }
    if (status == PK_OK)
        status = pk_output_commit(output, error);
    pk_output_free(output);
    pk_buffer_free(&text);
    return pk_blame_tmpdir(status, error);
}

pk_status pk_prepare_workspace(pk_workspace *space, const pk_search_run *run, pk_error *error)
{
    PK_TRY(write_items(pk_workspace_file(space, "proteins.fasta"), run, run->database->count, append_protein,
                       error));
    return write_items(pk_workspace_file(space, "spectra.mgf"), run, run->queries.count, append_query, error);
}

/* The last line of the log that speaks of an error, or else its last. */
static void last_words(pk_workspace *space, char *words, size_t size)
{
    pk_source *log = NULL;
    char *line;
    *words = '\0';
    if (pk_source_open(pk_workspace_file(space, LOG_FILE), &log, NULL) != PK_OK)
        return;
    while (pk_source_line(log, &line, NULL, NULL) == PK_OK) {
        line += strspn(line, " \t");
        if (*line && (strcasestr(line, "error") || !strcasestr(words, "error")))
            snprintf(words, size, "%s", line);
    }
    pk_source_close(log);
}

/* Both return 0 or an errno. */
static int spawn_in(const char *folder, posix_spawn_file_actions_t *steps,
                    const posix_spawnattr_t *attributes, char *const arguments[4], pid_t *child)
{
    if (posix_spawn_file_actions_addopen(steps, STDIN_FILENO, "/dev/null", O_RDONLY, 0))
        return ENOMEM;
#if __GLIBC_PREREQ(2, 29)
    if (posix_spawn_file_actions_addchdir_np(steps, folder) ||
        posix_spawn_file_actions_addopen(steps, STDOUT_FILENO, LOG_FILE, O_WRONLY | O_CREAT | O_TRUNC,
                                         0600) ||
        posix_spawn_file_actions_adddup2(steps, STDOUT_FILENO, STDERR_FILENO))
        return ENOMEM;
    return posix_spawn(child, arguments[0], steps, attributes, arguments, environ);
#else
    /* The C library of RHEL 8 cannot start a program in another folder. */
    char script[] = "cd -P -- \"$0\" && exec \"$@\" >" LOG_FILE " 2>&1";
    char *shell[] = {"/bin/sh", "-c", script, (char *)folder, arguments[0], arguments[1], arguments[2], NULL};
    return posix_spawn(child, shell[0], steps, attributes, shell, environ);
#endif
}

static int spawn(const pk_workspace *space, char *const arguments[4], pid_t *child)
{
    posix_spawn_file_actions_t steps;
    int failure = posix_spawn_file_actions_init(&steps);
    if (failure)
        return failure;
    posix_spawnattr_t attributes;
    if ((failure = posix_spawnattr_init(&attributes))) {
        posix_spawn_file_actions_destroy(&steps);
        return failure;
    }
    posix_spawnattr_setsigmask(&attributes, &space->usual_mask);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    failure = spawn_in(space->folder, &steps, &attributes, arguments, child);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&steps);
    return failure;
}

pk_status pk_run_program(pk_workspace *space, const pk_search_run *run, const pk_engine_program *wanted,
                         const char *first, const char *second, const char *result, pk_error *error)
{
    char path[PATH_MAX], words[300];
    PK_TRY(pk_find_program(run, wanted, path, error));
    pid_t child = 0;
    int ending = 0, failure = spawn(space, (char *[]){path, (char *)first, (char *)second, NULL}, &child);
    failure = failure ? failure : pk_wait_in_workspace(space, run->job, child, &ending);
    if (failure == ECANCELED)
        return PK_FAIL_CANCELLED(error);
    if (failure)
        return PK_FAIL(error, PK_ERROR_IO, "%s: cannot run it: %s", path, strerror(failure));
    if (ending == 0 && access(pk_workspace_file(space, result), R_OK) == 0)
        return PK_OK;
    last_words(space, words, sizeof words);
    return PK_FAIL(error, PK_ERROR_IO, "%s: %s gave no result (%s %d), and printed '%s'", run->input,
                   wanted->title, WIFSIGNALED(ending) ? "signal" : "exit status",
                   WIFSIGNALED(ending) ? WTERMSIG(ending) : WEXITSTATUS(ending), words);
}

pk_status pk_search_in_workspace(pk_search_run *run, pk_workspace_search *search, pk_error *error)
{
    pk_workspace space = {0};
    pk_buffer text = {0};
    pk_status status = pk_open_workspace(&space, error);
    if (status == PK_OK)
        status = search(&space, &text, run, error);
    if ((status == PK_ERROR_IO || status == PK_ERROR_DATA) && pk_workspace_is_full(&space))
        status = pk_fail_temporary(run->input, strerror(ENOSPC), error);
    pk_close_workspace(&space);
    pk_buffer_free(&text);
    return status;
}
