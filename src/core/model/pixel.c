#include "core/model/pixel.h"

#include "core/number.h"

#include <math.h>
#include <string.h>

pk_status pk_read_coordinate(const char *text, int axis, pk_pixel *pixel, pk_error *error)
{
    double value;
    const char *start = text + strspn(text, " "),
               *end = pk_scan_real(start, start + strlen(start), '.', &value);
    if (!end || end[strspn(end, " ")] || fabs(value) > INT32_MAX || value != floor(value))
        return PK_FAIL(error, PK_ERROR_DATA, "position %c: '%.40s' is not a whole number", 'x' + axis, text);
    *(axis == 0 ? &pixel->x : axis == 1 ? &pixel->y : &pixel->z) = (int)value;
    pixel->dimensions = axis == 2 || pixel->dimensions == 3 ? 3 : 2;
    return PK_OK;
}
