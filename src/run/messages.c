#include "run/messages.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void pk_job_set_callbacks(pk_job *job, const pk_callbacks *callbacks)
{
    job->callbacks = callbacks ? *callbacks : (pk_callbacks){0};
}

const char *pk_job_messages(const pk_job *job, pk_message_kind kind)
{
    return (unsigned)kind > PK_FAILED_INPUTS ? "" : pk_buffer_string(&job->message_texts[kind]);
}

static void say(const pk_job *job, pk_message_kind kind, const char *format, va_list arguments)
{
    void (*listener)(void *, const char *) = kind == PK_NOTES ? job->callbacks.note : job->callbacks.warning;
    if (!listener && !job->messages)
        return;
    char text[2048];
    vsnprintf(text, sizeof text, format, arguments);
    /* Names come from outside, and must not break the line or drive a terminal. */
    for (char *at = text; *at; at++)
        *at = (char)((unsigned char)*at < ' ' || *at == '\x7f' ? ' ' : *at);
    if (job->messages)
        pk_buffer_printf(&job->messages[kind], "%s\n", text);
    if (listener)
        listener(job->callbacks.context, text);
}

void pk_job_warn(const pk_job *job, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(job, PK_WARNINGS, format, arguments);
    va_end(arguments);
}

void pk_job_note(const pk_job *job, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(job, PK_NOTES, format, arguments);
    va_end(arguments);
}

static const char *shown_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

static bool is_about(const pk_error *error, const char *path)
{
    return strncmp(error->message, shown_name(path), strlen(shown_name(path))) == 0;
}

static bool names_its_file(const pk_job *job, const pk_error *error)
{
    for (size_t i = 0; i < job->input_count; i++)
        if (is_about(error, job->inputs[i]))
            return true;
    for (const pk_setting *entry = job->settings; entry < job->settings + job->setting_count; entry++)
        if (entry->text && pk_names_files(entry->param) && is_about(error, entry->text))
            return true;
    return job->current_input && is_about(error, job->current_input);
}

void pk_name_file_at_hand(const pk_job *job, pk_error *error)
{
    const char *path = job->current_input ? job->current_input
                       : job->input_count ? job->inputs[0]
                                          : pk_destination_of(job, job->shared.output).path;
    size_t others = job->current_input || !job->input_count ? 0 : job->input_count - 1;
    if (!path || names_its_file(job, error))
        return;
    if (others)
        pk_error_prefix(error, "%s and %zu other input%s", shown_name(path), others, pk_plural(others));
    else
        pk_error_prefix(error, "%s", shown_name(path));
}

void pk_report_failed_input(const pk_job *job, const pk_error *cause)
{
    pk_error named = *cause;
    if (named.status == PK_ERROR_MEMORY)
        pk_name_file_at_hand(job, &named);
    if (job->messages)
        pk_buffer_printf(&job->messages[PK_FAILED_INPUTS], "%s\n", named.message);
    if (job->callbacks.input_failed)
        job->callbacks.input_failed(job->callbacks.context, &named);
}

pk_status pk_status_after(size_t failed_inputs, pk_error *error)
{
    return failed_inputs
               ? PK_FAIL(error, PK_SOME_FAILED, "%zu input%s failed", failed_inputs, pk_plural(failed_inputs))
               : PK_OK;
}

void pk_add_tally(pk_job *job, const char *name, uint64_t count)
{
    for (pk_tally *entry = job->tallies; entry < job->tallies + PK_COUNT(job->tallies); entry++) {
        if (!entry->name || strcmp(entry->name, name) == 0) {
            *entry = (pk_tally){name, entry->count + count};
            return;
        }
    }
}

const char *pk_job_count(const pk_job *job, size_t index, uint64_t *count)
{
    if (index >= PK_COUNT(job->tallies))
        return NULL;
    *count = job->tallies[index].count;
    return job->tallies[index].name;
}

static void show_progress(const pk_job *job, const char *task, double share, size_t done)
{
    if (job->callbacks.progress)
        job->callbacks.progress(job->callbacks.context, task, pk_min(share, 1), done);
}

pk_progress pk_progress_start(const pk_job *job, const char *task)
{
    show_progress(job, task, 0, 0);
    return (pk_progress){job, task};
}

pk_status pk_progress_update(const pk_progress *progress, double share, size_t done, pk_error *error)
{
    show_progress(progress->job, progress->task, share, done);
    return pk_check_cancelled(progress->job, error);
}

void pk_progress_finish(const pk_progress *progress)
{
    show_progress(progress->job, NULL, 1, 0);
}

void pk_job_cancel(pk_job *job)
{
    job->is_cancelled = true;
}

pk_status pk_check_cancelled(const pk_job *job, pk_error *error)
{
    if (job->is_cancelled ||
        (job->callbacks.is_cancelled && job->callbacks.is_cancelled(job->callbacks.context)))
        return PK_FAIL_CANCELLED(error);
    return PK_OK;
}
