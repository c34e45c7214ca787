#include "core/error.h"

#include <stdarg.h>
#include <stdio.h>

/* Messages quote the input, which must not break the line or drive the terminal. */
static void blank_control_characters(char *text)
{
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == '\x7f')
            *text = ' ';
}

void pk_error_set(pk_error *error, pk_status status, const char *format, ...)
{
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    blank_control_characters(error->message);
    error->status = status;
}

void pk_error_prefix(pk_error *error, const char *format, ...)
{
    if (!error)
        return;
    /* Half the room at most, so that a long path cannot push the cause out. */
    char context[sizeof error->message / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    pk_error cause = *error;
    pk_error_set(error, cause.status, "%s: %s", context, cause.message);
}
