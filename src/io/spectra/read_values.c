/* What the readers of all formats need for their values. */
#include "core/number.h"
#include "io/spectra/look_ahead.h"
#include "io/spectra/read_format.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

pk_status pk_read_real(const char *text, const char *name, double *value, pk_error *error)
{
    text += strspn(text, " ");
    const char *end = text + strlen(text);
    while (end > text && end[-1] == ' ')
        end--;
    /* Programs that run under a continental locale write a comma. */
    if (text == end || pk_scan_real(text, end, '.', value) == end ||
        pk_scan_real(text, end, ',', value) == end)
        return PK_OK;
    return PK_FAIL(error, PK_ERROR_DATA, "%s: '%.40s' is not a number", name, text);
}

pk_status pk_read_count(const char *text, const char *name, size_t *value, pk_error *error)
{
    double real = (double)*value;
    PK_TRY(pk_read_real(text, name, &real, error));
    if (real < 0 || real > INT32_MAX || real != floor(real))
        return PK_FAIL(error, PK_ERROR_DATA, "%s: '%.40s' is not a whole number from 0 to the limit of %d",
                       name, text, INT32_MAX);
    *value = (size_t)real;
    return PK_OK;
}

void pk_read_charges(const char *text, pk_spectrum *spectrum)
{
    if (strpbrk(text, "+-"))
        spectrum->polarity = strchr(text, '-') ? PK_NEGATIVE : PK_POSITIVE;
    for (char *end; (text = strpbrk(text, "0123456789")); text = end + strspn(end, ".0"))
        pk_precursor_add_charge(&spectrum->precursor, strtoll(text, &end, 10));
}

pk_status pk_check_rows_ahead(const pk_source *source, const pk_row_key *key, size_t points, pk_error *error)
{
    if (points + pk_rows_ahead(source, key, PK_MAX_POINTS) <= PK_MAX_POINTS)
        return PK_OK;
    return PK_FAIL_AT_LINE(source, error, "the spectrum has more points than the limit of %d", PK_MAX_POINTS);
}

void pk_warn(pk_record *record, const char *format, ...)
{
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    record->warning = pk_xml_keep(&record->tree, text);
}

void pk_warn_of_guess(const pk_source *source, size_t guessed_before, pk_record *record)
{
    if (source->guessed_lines > guessed_before)
        record->warning =
            "text that is not UTF-8 was read as Windows-1252; if that is wrong, save the file as UTF-8";
}
