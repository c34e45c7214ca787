/* The cells of a row as numbers. */
#include "io/table/table_parts.h"

#include "core/memory.h"
#include "core/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_CHARGE = INT16_MAX };

/* Reads a number such as 1,234.5 or 1 234, in which the separator of thousands cannot be the decimal sign. */
static bool read_grouped(const char *text, char point, double *value)
{
    static const char DIGITS[] = "0123456789";
    const char *const separators[] = {point == ',' ? "." : ",", " ", "'", "\xc2\xa0", "\xe2\x80\xaf"};
    char plain[64];
    size_t length = (*text == '-') + strspn(text + (*text == '-'), DIGITS);
    if (strlen(text) >= sizeof plain || !length)
        return false;
    const char *at = text + length;
    bool may_be_whole = length - (*text == '-') <= 3 && !strpbrk(text, ".,");
    memcpy(plain, text, length);
    for (size_t i = 0; i < PK_COUNT(separators); i++) {
        for (size_t size = strlen(separators[i]);
             strncmp(at, separators[i], size) == 0 && strspn(at + size, DIGITS) == 3; at += size + 3) {
            memcpy(plain + length, at + size, 3);
            length += 3;
        }
    }
    memcpy(plain + length, at, strlen(at) + 1);
    const char *end = plain + strlen(plain);
    return (*at == point || may_be_whole) && pk_scan_real(plain, end, point, value) == end;
}

/* Such as "5.2 min": the factor for what follows the number, or 0. */
static double unit_of_value(const pk_table *table, size_t place, const char *rest, const char *end)
{
    for (size_t column = 0; rest && column < table->column_count; column++)
        if (table->places[column] == place && table->columns[column].quantity && !strpbrk(rest, "0123456789"))
            return pk_unit_factor(table->columns[column].quantity, rest, end);
    return 0;
}

bool pk_table_peek_number(const pk_table *row, size_t place, double *value)
{
    const char *text = pk_table_cell(row, place), *end = text + strlen(text);
    return pk_scan_real(text, end, '.', value) == end || pk_scan_real(text, end, ',', value) == end ||
           read_grouped(text, '.', value) || read_grouped(text, ',', value);
}

/* Whether the sign in the number cannot be a separator of thousands. */
static bool is_decimal_sign(const char *text, char sign)
{
    const char *at = strchr(text, sign);
    text += *text == '-';
    return at && (strspn(at + 1, "0123456789") != 3 || strpbrk(at, "eE") || *text == '0' || at - text > 3);
}

/* The first number that has a decimal sign sets the table's. Once that is beyond doubt, the other may be used
 * where it is too: a spreadsheet leaves as text what it does not take for a number. */
static char choose_point(pk_table *table, const char *text, const char *end)
{
    for (const char *at = end; !table->point && at > text; at--)
        if (at[-1] == ',' || at[-1] == '.')
            table->point = at[-1];
    if (table->point != ',')
        return '.';
    table->is_comma_sure = table->is_comma_sure || is_decimal_sign(text, ',');
    return table->is_comma_sure && !strchr(text, ',') && is_decimal_sign(text, '.') ? '.' : ',';
}

pk_status pk_table_cell_real(pk_table *table, size_t place, double *value, pk_error *error)
{
    static const char MINUS[] = "\xe2\x88\x92";
    const char *text = pk_table_cell(table, place);
    if (!*text)
        return PK_FAIL_AT_LINE(table->source, error, "a number is missing");
    if (*text == *MINUS && strncmp(text, MINUS, strlen(MINUS)) == 0) {
        text = table->cells[place].text += strlen(MINUS) - 1;
        *table->cells[place].text = '-';
    }
    const char *end = table->cells[place].end;
    char point = choose_point(table, text, end);
    const char *rest = pk_scan_real(text, end, point, value);
    double factor = rest == end || read_grouped(text, point, value) ? pk_table_factor(table, place)
                                                                    : unit_of_value(table, place, rest, end);
    if (factor && isfinite(*value *= factor))
        return PK_OK;
    if (factor)
        return PK_FAIL_AT_LINE(table->source, error, "'%.40s' is too large", text);
    if (pk_table_is_number(table->cells[place]))
        return PK_FAIL_AT_LINE(
            table->source, error,
            "'%.40s' is ambiguous, since other numbers have '%c' as their decimal sign; save "
            "the file without thousands separators",
            text, table->point);
    return PK_FAIL_AT_LINE(table->source, error, "'%.40s' is not a number", text);
}

pk_status pk_table_real(pk_table *table, size_t column, double *value, pk_error *error)
{
    return pk_table_cell_real(table, table->places[column], value, error);
}

pk_status pk_table_integer(pk_table *table, size_t column, int64_t *value, pk_error *error)
{
    const char *text = pk_table_text(table, column);
    if (pk_parse_integer(text, value))
        return PK_OK;
    double real;
    PK_TRY(pk_table_real(table, column, &real, error));
    if (real != floor(real) || fabs(real) > INT32_MAX)
        return PK_FAIL_AT_LINE(table->source, error, "'%.40s' is not a whole number", text);
    *value = (int64_t)real;
    return PK_OK;
}

pk_status pk_table_cell_charge(pk_table *table, size_t place, int *charge, pk_error *error)
{
    const char *text = pk_table_cell(table, place), *sign = text + strspn(text, "0123456789");
    double value = 0;
    if (sign > text && (!*sign || ((*sign == '+' || *sign == '-') && !sign[1])))
        value = (double)strtoll(text, NULL, 10) * (*sign == '-' ? -1 : 1);
    else if (!pk_is_missing(text))
        PK_TRY(pk_table_cell_real(table, place, &value, error));
    if (value != floor(value) || fabs(value) > MOST_CHARGE)
        return PK_FAIL_AT_LINE(table->source, error, "'%.40s' is no charge; expected a whole number up to %d",
                               text, MOST_CHARGE);
    *charge = (int)value;
    return PK_OK;
}

pk_status pk_table_charge(pk_table *table, size_t column, int *charge, pk_error *error)
{
    return pk_table_cell_charge(table, table->places[column], charge, error);
}

bool pk_is_missing(const char *text)
{
    static const char *const WORDS[] = {"", "NA", "N/A", "#N/A", "NaN", "null", "--"};
    for (size_t i = 0; (*text < '0' || *text > '9') && i < PK_COUNT(WORDS); i++)
        if (strcasecmp(text, WORDS[i]) == 0)
            return true;
    return false;
}
