#include "messages.h"

#include "names.h"
#include "options.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"

static void say(const invocation *call, const char *kind, const char *format, va_list arguments)
{
    char text[2048];
    vsnprintf(text, sizeof text, format, arguments);
    /* Names come from outside, and must not break the line or drive the terminal. */
    for (char *at = text; *at; at++)
        *at = iscntrl((unsigned char)*at) ? ' ' : *at;
    spell_as_flags(text);
    const char *name = call->command ? call->command->name : "";
    fprintf(stderr, "%speakline%s%s: %s%s\n", isatty(STDERR_FILENO) ? ERASE_LINE : "", *name ? " " : "", name,
            kind, text);
}

PK_PRINTF(2, 3) static void say_error(const invocation *call, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(call, "error: ", format, arguments);
    va_end(arguments);
}

/* A job names the file that it was working on; the program's own steps have only these. */
static void report_lack_of_memory(const invocation *call, const pk_error *error)
{
    const setting *output = find_setting(call, "output"), *folder = find_setting(call, "out-dir");
    const char *path = call->input_count         ? call->inputs[0]
                       : output && output->value ? output->value
                       : folder                  ? folder->value
                                                 : NULL;
    if (path && !strchr(error->message, ':'))
        say_error(call, "%s: %s", strcmp(path, "-") == 0 ? "standard input" : path, error->message);
    else
        say_error(call, "%s", error->message);
}

int report_error(const invocation *call, const pk_error *error)
{
    if (error->status == PK_ERROR_ARGUMENT)
        return report_usage(call, "%s", error->message);
    if (error->status == PK_ERROR_MEMORY)
        report_lack_of_memory(call, error);
    else
        say_error(call, "%s", error->message);
    return EXIT_BAD_DATA;
}

int report_usage(const invocation *call, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    const char *name = call->command ? call->command->name : "";
    say_error(call, "%s (see 'peakline %s%s--help')", text, name, *name ? " " : "");
    return EXIT_BAD_USAGE;
}

void report_warning(const invocation *call, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(call, "warning: ", format, arguments);
    va_end(arguments);
}

void report_note(const invocation *call, const char *format, ...)
{
    if (call->program.quiet)
        return;
    va_list arguments;
    va_start(arguments, format);
    say(call, "", format, arguments);
    va_end(arguments);
}

double monotonic_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static const double SECONDS_BEFORE_FIRST_DRAW = 0.3, SECONDS_BETWEEN_DRAWS = 0.1;

/* The bar appears on a terminal only, and only once a task has taken a moment. */
typedef struct console {
    const invocation *call;
    bool has_task, has_bar;
    double next_draw;
} console;

static void draw_bar(const char *task, double share, size_t done)
{
    static const char FULL[] = "########################";
    enum { WIDTH = sizeof FULL - 1 };
    const char *slash = strrchr(task, '/'), *label = slash && slash[1] ? slash + 1 : task;
    if (share < 0)
        fprintf(stderr, ERASE_LINE "%.32s %zu", label, done);
    else
        fprintf(stderr, ERASE_LINE "%.32s [%-*.*s] %3.0f%% %zu", label, WIDTH, (int)(share * WIDTH), FULL,
                100 * share, done);
}

static void show_progress(void *context, const char *task, double share, size_t done)
{
    console *self = context;
    if (!task) {
        if (self->has_bar)
            fputs(ERASE_LINE, stderr);
        self->has_task = self->has_bar = false;
    } else if (!self->has_task) {
        self->has_task = true;
        self->next_draw = monotonic_seconds() + SECONDS_BEFORE_FIRST_DRAW;
    } else if (monotonic_seconds() >= self->next_draw) {
        self->has_bar = true;
        self->next_draw = monotonic_seconds() + SECONDS_BETWEEN_DRAWS;
        draw_bar(task, share, done);
    }
}

static void show_note(void *self, const char *message)
{
    report_note(((console *)self)->call, "%s", message);
}

static void show_warning(void *self, const char *message)
{
    report_warning(((console *)self)->call, "%s", message);
}

static void show_failure(void *self, const pk_error *cause)
{
    report_error(((console *)self)->call, cause);
}

int run_job_aloud(const invocation *call)
{
    console self = {.call = call};
    bool shows_progress = !call->program.quiet && isatty(STDERR_FILENO);
    pk_job_set_callbacks(call->job, &(pk_callbacks){.context = &self,
                                                    .note = show_note,
                                                    .warning = show_warning,
                                                    .input_failed = show_failure,
                                                    .progress = shows_progress ? show_progress : NULL});
    pk_error error;
    pk_status status = pk_job_run(call->job, &error);
    pk_job_set_callbacks(call->job, NULL);
    if (status == PK_OK || status == PK_SOME_FAILED)
        return status == PK_OK ? EXIT_DONE : EXIT_SOME_FAILED;
    return report_error(call, &error);
}
