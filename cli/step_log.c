#include "step_log.h"

#include "checksum.h"
#include "messages.h"
#include "options.h"
#include "peakline/frontend.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LOG_VERSION = 1 };

/* JSON is UTF-8, and a file's name need not be. */
static json_t *json_text(const char *text)
{
    char *converted = text ? pk_copy_as_utf8(text) : NULL;
    json_t *string = json_string(converted);
    free(converted);
    return string;
}

static json_t *put(step_log *log, json_t *object, const char *key, json_t *value)
{
    log->failed |= json_object_set_new(object, key, value) != 0;
    return json_object_get(object, key);
}

static json_t *push(step_log *log, json_t *array, json_t *value)
{
    bool added = json_array_append_new(array, value) == 0;
    log->failed |= !added;
    return added ? value : NULL;
}

static void put_checksum(step_log *log, json_t *entry, const checksum *sum)
{
    put(log, entry, "bytes", json_integer((json_int_t)sum->bytes));
    put(log, entry, "sha256", json_string(sum->sha256));
}

static void add_input_entry(invocation *call, step_log *log, const char *option, const char *path)
{
    json_t *entry = push(log, json_object_get(log->step, "inputs"), json_object());
    put(log, entry, "path", json_text(without_password(call, path)));
    if (option)
        put(log, entry, "option", json_string(option));
    checksum sum;
    bool standard = strcmp(path, "-") == 0;
    if (standard && option && strcmp(option, "ini") == 0)
        return; /* already read */
    if (checksum_path(path, &sum))
        put_checksum(log, entry, &sum);
    else if (standard)
        log->piped = entry;
}

static void put_inputs(invocation *call, step_log *log)
{
    put(log, log->step, "inputs", json_array());
    for (size_t i = 0; i < call->input_count; i++)
        add_input_entry(call, log, NULL, call->inputs[i]);
    for (const setting *entry = call->settings; entry < call->settings + call->setting_count; entry++) {
        if (entry->text && entry->param->type == PK_PARAM_INPUT_FILE)
            for (const setting *part = entry; part; part = part->next)
                add_input_entry(call, log, part->param->name, part->text);
        if (!entry->text || entry->param->type != PK_PARAM_INPUT_FILES)
            continue;
        char *list = keep_text(call, entry->text);
        log->failed |= !list;
        for (const char *path; (path = strsep(&list, ","));)
            if (path[strspn(path, " ")])
                add_input_entry(call, log, entry->param->name, path + strspn(path, " "));
    }
}

static json_t *json_setting(const setting *entry)
{
    text_buffer text = {0};
    for (const setting *part = entry; part; part = part->next)
        append_format(&text, "%s%s", part == entry ? "" : ",", setting_text(part));
    json_t *string = text.failed ? NULL : json_text(string_of(&text));
    free_text(&text);
    return string;
}

/* The settings in force, and the arguments that repeat the step without its INI file. */
static void put_settings(invocation *call, step_log *log)
{
    json_t *arguments = put(log, log->step, "arguments", json_array());
    json_t *settings = put(log, log->step, "settings", json_object());
    push(log, arguments, json_string(call->command->name));
    text_buffer flag = {0};
    for (const setting *entry = call->settings; entry < call->settings + call->setting_count; entry++) {
        const char *name = entry->param->name;
        if (setting_text(entry))
            put(log, settings, name, json_setting(entry));
        if (!entry->text || is_about_ini_file(name) || strcmp(name, "log") == 0)
            continue;
        for (const setting *part = entry; part; part = part->next) {
            free_text(&flag);
            append_format(&flag, "--%s=%s", name, part->text);
            push(log, arguments, flag.failed ? NULL : json_text(flag.data));
        }
    }
    free_text(&flag);
    if (call->input_count)
        push(log, arguments, json_string("--"));
    for (size_t i = 0; i < call->input_count; i++)
        push(log, arguments, json_text(without_password(call, call->inputs[i])));
}

static bool is_an_output(const invocation *call, int file)
{
    struct stat log, other;
    for (const setting *entry = call->settings; entry < call->settings + call->setting_count; entry++)
        if (entry->param->type == PK_PARAM_OUTPUT_FILE && entry->text &&
            strcmp(entry->param->name, "log") != 0 && fstat(file, &log) == 0 && S_ISREG(log.st_mode) &&
            stat(entry->text, &other) == 0 && log.st_dev == other.st_dev && log.st_ino == other.st_ino)
            return true;
    return false;
}

static pk_status open_log(const invocation *call, step_log *log, pk_error *error)
{
    /* Standard output carries the results. */
    const char *path = call->program.log;
    log->file = strcmp(path, "-") == 0 ? fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0)
                                       : open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0666);
    if (log->file < 0)
        return FAIL(error, PK_ERROR_IO, "%s: cannot write: %s", path, strerror(errno));
    if (!is_an_output(call, log->file))
        return PK_OK;
    close(log->file);
    return FAIL(error, PK_ERROR_ARGUMENT, "%s: the log needs a file of its own", path);
}

pk_status begin_step_log(invocation *call, step_log *log, pk_error *error)
{
    char started[PK_TIMESTAMP_BYTES];
    *log = (step_log){.start = monotonic_seconds()};
    TRY(pk_timestamp(started, error));
    TRY(open_log(call, log, error));
    log->step = json_pack("{si ss ss ss}", "format", LOG_VERSION, "version", pk_version(), "command",
                          call->command->name, "started", started);
    char *folder = getcwd(NULL, 0);
    put(log, log->step, "folder", json_text(folder ? folder : ""));
    free(folder);
    put_settings(call, log);
    put_inputs(call, log);
    pk_status status = log->failed ? FAIL_MEMORY(error) : PK_OK;
    if (status == PK_OK && log->piped)
        status = start_input_tap(&log->tap, error);
    if (status != PK_OK) {
        json_decref(log->step);
        close(log->file);
    }
    return status;
}

/* Steps that run side by side take turns, so that each can take back a line that did not fit. Signals wait
 * meanwhile. Returns 0 or an errno. */
static int append_whole(int file, const text_buffer *line)
{
    struct stat before;
    sigset_t all, usual;
    fcntl(file, F_SETLKW, &(struct flock){.l_type = F_WRLCK});
    bool is_regular = fstat(file, &before) == 0 && S_ISREG(before.st_mode);
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, is_regular ? &all : NULL, &usual);
    int failure = 0;
    size_t done = 0;
    while (!failure && done < line->size) {
        ssize_t written = write(file, line->data + done, line->size - done);
        failure = written < 0 && errno != EINTR ? errno : 0;
        done += written > 0 ? (size_t)written : 0;
    }
    if (failure && done && is_regular && ftruncate(file, before.st_size) != 0)
        failure = errno;
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    fcntl(file, F_SETLK, &(struct flock){.l_type = F_UNLCK});
    return failure;
}

static pk_status write_line(const invocation *call, const step_log *log, pk_error *error)
{
    text_buffer line = {.failed = log->failed};
    append_json(&line, log->step, JSON_REAL_PRECISION(4));
    pk_status status =
        line.failed ? FAIL(error, PK_ERROR_MEMORY, "%s: out of memory", call->program.log) : PK_OK;
    int failure = status == PK_OK ? append_whole(log->file, &line) : 0;
    if (failure)
        status = FAIL(error, PK_ERROR_IO, "%s: cannot write: %s", call->program.log, strerror(failure));
    free_text(&line);
    return status;
}

pk_status finish_step_log(const invocation *call, step_log *log, int exit_status, pk_error *error)
{
    checksum sum;
    pk_status tapped = log->tap ? finish_input_tap(log->tap, exit_status == EXIT_DONE, &sum, error) : PK_END;
    if (tapped == PK_OK)
        put_checksum(log, log->piped, &sum);
    json_t *counts = put(log, log->step, "counts", json_object());
    uint64_t count;
    const char *name;
    for (size_t i = 0; (name = pk_job_count(call->job, i, &count)); i++)
        put(log, counts, name, json_integer((json_int_t)count));
    put(log, log->step, "exit", json_integer(tapped == PK_ERROR_IO ? EXIT_BAD_DATA : exit_status));
    put(log, log->step, "seconds", json_real(monotonic_seconds() - log->start));
    pk_status status = write_line(call, log, error);
    json_decref(log->step);
    close(log->file);
    return tapped == PK_ERROR_IO ? tapped : status;
}
