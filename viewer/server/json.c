#include "server/json.h"

#include "io/unicode.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

json_t *view_json_real(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *view_json_text(const char *text)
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

json_t *view_json_range(pk_range range)
{
    return range.low <= range.high ? json_pack("[ff]", range.low, range.high) : json_null();
}

json_t *view_json_curve(pk_points points)
{
    json_t *x = json_array(), *y = json_array();
    for (size_t i = 0; i < points.count; i++) {
        view_json_append(&x, view_json_real(points.mz[i]));
        view_json_append(&y, view_json_real(points.intensity[i]));
    }
    return json_pack("{so so}", "x", x, "y", y);
}

void view_json_append(json_t **array, json_t *value)
{
    if (json_array_append_new(*array, value) == 0)
        return;
    json_decref(*array);
    *array = NULL;
}
