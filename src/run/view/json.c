#include "run/view/json.h"

#include "io/stream/unicode.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A thousandth of a ppm. */
enum { DIGITS = 10 };

json_t *pk_view_json_real(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *pk_view_json_float(float value)
{
    double unit = value ? pow(10, floor(log10(fabs((double)value))) - FLT_DIG) : 1;
    return pk_view_json_real(round(value / unit) * unit);
}

json_t *pk_view_json_text(const char *text)
{
    json_t *value = text ? json_string(text) : json_null();
    char *plain = value ? NULL : strdup(text ? text : "");
    if (!plain)
        return value;
    for (char *at = plain, *end = plain + strlen(plain); at < end;) {
        size_t length = pk_utf8_length(at, end);
        if (!length)
            *at = '?';
        at += length ? length : 1;
    }
    value = json_string(plain);
    free(plain);
    return value;
}

json_t *pk_view_json_range(pk_range range)
{
    return range.low <= range.high && isfinite(range.high - range.low)
               ? json_pack("[ff]", range.low, range.high)
               : json_null();
}

json_t *pk_view_json_curve(pk_points points)
{
    json_t *x = json_array(), *y = json_array();
    for (size_t i = 0; i < points.count; i++) {
        pk_view_json_append(&x, pk_view_json_real(points.mz[i]));
        pk_view_json_append(&y, pk_view_json_real(points.intensity[i]));
    }
    return json_pack("{so so}", "x", x, "y", y);
}

void pk_view_json_append(json_t **array, json_t *value)
{
    if (json_array_append_new(*array, value) == 0)
        return;
    json_decref(*array);
    *array = NULL;
}

static int append(const char *piece, size_t size, void *text)
{
    pk_buffer_append(text, piece, size);
    return ((pk_buffer *)text)->failed ? -1 : 0;
}

static void write_with(pk_buffer *text, json_t *value, size_t flags)
{
    if (!value ||
        json_dump_callback(value, append, text, flags | JSON_COMPACT | JSON_REAL_PRECISION(DIGITS)) != 0)
        text->failed = true;
    json_decref(value);
}

void pk_view_json_write(pk_buffer *text, json_t *value)
{
    write_with(text, value, 0);
}

void pk_view_json_write_members(pk_buffer *text, json_t *object)
{
    write_with(text, object, JSON_EMBED);
}

void pk_view_json_write_list(pk_buffer *text, size_t first, size_t end, pk_view_json_row *row,
                             const void *context)
{
    pk_buffer_char(text, '[');
    for (size_t i = first; i < end && !text->failed; i++) {
        if (i > first)
            pk_buffer_char(text, ',');
        pk_view_json_write(text, row(context, i));
    }
    pk_buffer_char(text, ']');
}
