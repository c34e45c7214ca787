#include "core/params.h"

#include "core/number.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static int find_choice(const char *choices, const char *text)
{
    for (int position = 0;; position++) {
        size_t length = strcspn(choices, "|");
        if (length == strlen(text) && strncasecmp(choices, text, length) == 0)
            return position;
        if (!choices[length])
            return -1;
        choices += length + 1;
    }
}

static pk_status parse_number(const pk_param *param, const char *text, const char *end, double *value,
                              pk_error *error)
{
    while (text < end && *text == ' ')
        text++;
    while (text < end && end[-1] == ' ')
        end--;
    int length = (int)(end - text);
    if (pk_scan_real(text, end, '.', value) != end)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "'%.*s' is not a number", length, text);
    bool whole = param->type == PK_PARAM_INTEGER || param->type == PK_PARAM_INTEGER_RANGE;
    if (whole && *value != floor(*value))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "'%.*s' is not a whole number", length, text);
    pk_range allowed = {param->min, param->max};
    if (param->min == 0 && param->max == 0)
        allowed = (pk_range){-INFINITY, INFINITY};
    if (whole)
        allowed = (pk_range){pk_max(allowed.low, INT_MIN), pk_min(allowed.high, INT_MAX)};
    if (*value < allowed.low)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%.*s is below the minimum, %.10g", length, text,
                       allowed.low);
    if (*value > allowed.high)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%.*s is above the maximum, %.10g", length, text,
                       allowed.high);
    return PK_OK;
}

static pk_status parse_range(const pk_param *param, const char *text, pk_range *range, pk_error *error)
{
    *range = (pk_range){-INFINITY, INFINITY};
    if (!text)
        return PK_OK;
    const char *end = text + strlen(text), *colon = strchr(text, ':');
    if (!colon) {
        if (text < end && strpbrk(text + 1, "-,") && !strpbrk(text, "eE"))
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "'%s' is not a range; write LOW:HIGH", text);
        PK_TRY(parse_number(param, text, end, &range->low, error));
        range->high = range->low;
        return PK_OK;
    }
    if (colon > text)
        PK_TRY(parse_number(param, text, colon, &range->low, error));
    if (colon + 1 < end)
        PK_TRY(parse_number(param, colon + 1, end, &range->high, error));
    if (range->low > range->high)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "in '%s' the low end is above the high end", text);
    return PK_OK;
}

static pk_status parse_tolerance(const char *text, pk_tolerance *tolerance, pk_error *error)
{
    *tolerance = (pk_tolerance){0};
    if (!text)
        return PK_OK;
    const char *unit = pk_scan_real(text, text + strlen(text), '.', &tolerance->value);
    int found = unit ? find_choice("ppm|Da|Th", unit + strspn(unit, " ")) : -1;
    if (found < 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "'%s' is not a number with a unit, such as 10ppm or 0.5Da",
                       text);
    if (tolerance->value <= 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s is not above zero", text);
    tolerance->unit = found == 0 ? PK_PPM : PK_DALTON;
    return PK_OK;
}

static pk_status parse_flag(const char *text, bool *flag, pk_error *error)
{
    int found = text ? find_choice("false|true|no|yes|off|on|0|1", text) : 0;
    *flag = found % 2 == 1;
    return found < 0 ? PK_FAIL(error, PK_ERROR_ARGUMENT, "'%s' is neither true nor false", text) : PK_OK;
}

pk_status pk_param_assign(const pk_param *param, const char *text, void *values, pk_error *error)
{
    union {
        bool flag;
        int integer;
        double real;
        pk_range range;
        pk_tolerance tolerance;
        const char *text;
    } discarded;
    void *field = values ? (char *)values + param->offset : (void *)&discarded;
    double number = 0;
    text = text ? text : param->fallback;
    switch (param->type) {
    case PK_PARAM_FLAG:
        return parse_flag(text, field, error);
    case PK_PARAM_INTEGER:
        if (text)
            PK_TRY(parse_number(param, text, text + strlen(text), &number, error));
        *(int *)field = (int)number;
        return PK_OK;
    case PK_PARAM_REAL:
        *(double *)field = NAN;
        return text ? parse_number(param, text, text + strlen(text), field, error) : PK_OK;
    case PK_PARAM_CHOICE:
        *(int *)field = text ? find_choice(param->choices, text) : -1;
        if (text && *(int *)field < 0)
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "'%s' is not one of %s", text, param->choices);
        return PK_OK;
    case PK_PARAM_RANGE:
    case PK_PARAM_INTEGER_RANGE:
        return parse_range(param, text, field, error);
    case PK_PARAM_TOLERANCE:
        return parse_tolerance(text && param->choices && find_choice(param->choices, text) == 0 ? NULL : text,
                               field, error);
    case PK_PARAM_TEXT:
    case PK_PARAM_INPUT_FILE:
    case PK_PARAM_OUTPUT_FILE:
    case PK_PARAM_INPUT_FILES:
        *(const char **)field = text;
        break;
    }
    return PK_OK;
}

void pk_params_default(const pk_param *params, void *values)
{
    for (; params->name; params++)
        pk_param_assign(params, NULL, values, NULL);
}
