#include "io/spectra/jcamp/values.h"

#include "core/number.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static const char BETWEEN[] = " \t,;()";

pk_status pk_jcamp_read_pairs(const char *line, size_t width, pk_record *record, pk_error *error)
{
    const char *at = line, *end = line + strlen(line);
    while (*(at += strspn(at, BETWEEN))) {
        double mz, value, intensity = 0;
        at = pk_scan_real(at, end, '.', &mz);
        for (size_t i = 1; at && i < width; i++)
            at = *at && strchr(BETWEEN, *at)
                     ? pk_scan_real(at + strspn(at, BETWEEN), end, '.', i == 1 ? &intensity : &value)
                     : NULL;
        if (!at)
            return PK_FAIL(error, PK_ERROR_DATA, "'%.60s' is not pairs of m/z and intensity", line);
        PK_TRY(pk_record_add_point(record, mz, intensity, 0, error));
    }
    return PK_OK;
}

typedef enum form { VALUE, DIFFERENCE, REPETITION } form;

/* "1E3" is two values, 1 and 53; an exponent has a sign. */
static const char *scan_plain(const char *at, double *value)
{
    const char *end = at + (*at == '+' || *at == '-');
    end += strspn(end, "0123456789.");
    if ((*end == 'E' || *end == 'e') && (end[1] == '+' || end[1] == '-'))
        end += 2 + strspn(end + 2, "0123456789");
    return pk_scan_real(at, end, '.', value) == end ? end : NULL;
}

static const char *scan_token(const char *at, form *kind, double *value)
{
    static const struct {
        const char *letters;
        form kind;
        int first_digit, sign;
    } CODES[] = {{"@ABCDEFGHI", VALUE, 0, 1},
                 {"abcdefghi", VALUE, 1, -1},
                 {"%JKLMNOPQR", DIFFERENCE, 0, 1},
                 {"jklmnopqr", DIFFERENCE, 1, -1},
                 {"STUVWXYZs", REPETITION, 1, 1}};
    for (size_t i = 0; i < PK_COUNT(CODES); i++) {
        const char *letter = strchr(CODES[i].letters, *at);
        if (!letter)
            continue;
        *kind = CODES[i].kind;
        *value = (double)(letter - CODES[i].letters + CODES[i].first_digit);
        while (isdigit((unsigned char)*++at))
            *value = 10 * *value + (*at - '0');
        *value *= CODES[i].sign;
        return *at == '.' || !isfinite(*value) ? NULL : at;
    }
    *kind = VALUE;
    return scan_plain(at, value);
}

static pk_status add_run(pk_record *record, double *last, double step, double count, pk_error *error)
{
    if (count > (double)(PK_MAX_POINTS - record->spectrum.count))
        return PK_FAIL_POINTS(error);
    for (size_t i = 0; i < (size_t)count; i++)
        PK_TRY(pk_record_add_point(record, 0, *last += step, 0, error));
    return PK_OK;
}

pk_status pk_jcamp_read_ordinates(const char *line, double stated_points, bool *repeats, pk_record *record,
                                  pk_error *error)
{
    const pk_spectrum *spectrum = &record->spectrum;
    double last = 0, step = 0, value;
    const char *at = scan_plain(line, &value);
    for (bool is_first = true; at && *(at += strspn(at, BETWEEN)); is_first = false) {
        form kind;
        if (!(at = scan_token(at, &kind, &value)) || (is_first && kind != VALUE))
            return PK_FAIL(error, PK_ERROR_DATA, "'%.60s' is not a line of intensities", line);
        bool is_check = is_first && *repeats;
        if (is_check && value != spectrum->intensity[spectrum->count - 1])
            return PK_FAIL(error, PK_ERROR_DATA,
                           "it does not repeat the last intensity; a line above is damaged");
        if (kind == REPETITION && (double)spectrum->count + value - 1 > stated_points)
            return PK_FAIL(error, PK_ERROR_DATA, "it has more intensities than NPOINTS states");
        if (kind != REPETITION) {
            *repeats = kind == DIFFERENCE;
            step = *repeats ? value : 0;
            last = *repeats ? last : value;
        }
        PK_TRY(add_run(record, &last, step, kind == REPETITION ? value - 1 : !is_check, error));
    }
    return at ? PK_OK : PK_FAIL(error, PK_ERROR_DATA, "'%.60s' does not start with an m/z", line);
}
