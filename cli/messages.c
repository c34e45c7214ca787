#include "messages.h"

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

static const char *shown_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

static bool is_about(const pk_error *error, const char *path)
{
    return strncmp(error->message, shown_name(path), strlen(shown_name(path))) == 0;
}

static bool names_its_file(const invocation *call, const pk_error *error)
{
    for (size_t i = 0; i < call->input_count; i++)
        if (is_about(error, call->inputs[i]))
            return true;
    for (const setting *entry = call->settings; entry < call->settings + call->setting_count; entry++)
        if (entry->text && names_files(entry->param) && is_about(error, entry->text))
            return true;
    return call->current_input && is_about(error, call->current_input);
}

/* Memory can run out in code that knows of no file, so the file being worked on is named here. */
static void report_lack_of_memory(const invocation *call, const pk_error *error)
{
    const char *path = call->current_input ? call->current_input
                       : call->input_count ? call->inputs[0]
                                           : call->shared.output;
    size_t others = call->current_input || !call->input_count ? 0 : call->input_count - 1;
    if (!path || names_its_file(call, error))
        say_error(call, "%s", error->message);
    else if (others)
        say_error(call, "%s and %zu other input%s: %s", shown_name(path), others, plural(others),
                  error->message);
    else
        say_error(call, "%s: %s", shown_name(path), error->message);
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
    if (call->shared.quiet)
        return;
    va_list arguments;
    va_start(arguments, format);
    say(call, "", format, arguments);
    va_end(arguments);
}

void add_tally(invocation *call, const char *name, uint64_t count)
{
    for (tally *entry = call->tallies; entry < call->tallies + PK_COUNT(call->tallies); entry++) {
        if (!entry->name || strcmp(entry->name, name) == 0) {
            *entry = (tally){name, entry->count + count};
            return;
        }
    }
}

double monotonic_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static const double SECONDS_BEFORE_FIRST_DRAW = 0.3, SECONDS_BETWEEN_DRAWS = 0.1;

progress progress_start(const invocation *call, const char *label)
{
    const char *slash = strrchr(label, '/');
    return (progress){.label = slash && slash[1] ? slash + 1 : label,
                      .next_draw = monotonic_seconds() + SECONDS_BEFORE_FIRST_DRAW,
                      .enabled = !call->shared.quiet && isatty(STDERR_FILENO)};
}

void progress_update(progress *bar, double fraction, size_t done)
{
    static const char FULL[] = "########################";
    enum { WIDTH = sizeof FULL - 1 };
    if (!bar->enabled || monotonic_seconds() < bar->next_draw)
        return;
    bar->next_draw = monotonic_seconds() + SECONDS_BETWEEN_DRAWS;
    bar->drawn = true;
    fraction = pk_min(fraction, 1);
    if (fraction < 0)
        fprintf(stderr, ERASE_LINE "%.32s %zu", bar->label, done);
    else
        fprintf(stderr, ERASE_LINE "%.32s [%-*.*s] %3.0f%% %zu", bar->label, WIDTH, (int)(fraction * WIDTH),
                FULL, 100 * fraction, done);
}

void progress_finish(progress *bar)
{
    if (bar->drawn)
        fputs(ERASE_LINE, stderr);
    bar->drawn = false;
}
