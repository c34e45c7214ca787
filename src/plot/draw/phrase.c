#include "plot/draw/phrase.h"

#include "core/number.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char MINUS[] = "\u2212", DASH[] = "\u2013";

pk_phrase pk_say(const char *format, ...)
{
    pk_phrase phrase;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(phrase.text, sizeof phrase.text, format, arguments);
    va_end(arguments);
    return phrase;
}

static pk_phrase say_number(double value, void (*format)(pk_buffer *, double, int), int precision)
{
    if (!isfinite(value))
        return pk_say("%s", DASH);
    /* No number outgrows this room, so the buffer never allocates, and cannot fail. */
    pk_phrase digits = {""};
    format(&(pk_buffer){.data = digits.text, .capacity = sizeof digits.text}, fabs(value), precision);
    return pk_say("%s%s", value < 0 && strpbrk(digits.text, "123456789") ? MINUS : "", digits.text);
}

pk_phrase pk_say_fixed(double value, int decimals)
{
    return say_number(value, pk_buffer_fixed, decimals);
}

pk_phrase pk_say_rounded(double value, int digits)
{
    return say_number(value, pk_buffer_significant, digits);
}

pk_phrase pk_say_charge(int charge, pk_polarity polarity)
{
    if (!charge)
        return (pk_phrase){""};
    return pk_say("%d%s", abs(charge), charge < 0 || polarity == PK_NEGATIVE ? MINUS : "+");
}
