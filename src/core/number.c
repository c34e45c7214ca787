#include "core/number.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Integers up to 2^53 and these powers are exact doubles, so one product or quotient rounds correctly. */
#define LARGEST_EXACT_INTEGER 9007199254740992.0
static const double POWERS_OF_TEN[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                       1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
enum { LARGEST_EXACT_POWER = 22, DIGITS_IN_64_BITS = 19, ROUND_TRIP_DIGITS = 17, SAFE_DIGITS = 15 };

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

/* The slow path: strtod on the digits without their point, which no locale can misread. */
static double convert_digits(const char *text, const char *end, long exponent)
{
    enum { KEPT_DIGITS = 100 };
    char plain[KEPT_DIGITS + 32] = "0";
    size_t length = 1;
    for (; text < end; text++) {
        if (!is_digit(*text) || (length == 1 && *text == '0'))
            continue;
        if (length < KEPT_DIGITS)
            plain[length++] = *text;
        else
            exponent++;
    }
    snprintf(plain + length, sizeof plain - length, "e%ld", exponent);
    return strtod(plain, NULL);
}

#ifdef __SIZEOF_INT128__
/* With 128 bits, the 16 and 17 digits that a measured double needs are exact too. */
__extension__ typedef unsigned __int128 wide;

static bool divide_wide(uint64_t mantissa, long decimals, double *value)
{
    if (decimals < 0 || decimals > DIGITS_IN_64_BITS || !mantissa)
        return false;
    int shift = 64 + __builtin_clzll(mantissa);
    wide scaled = (wide)mantissa << shift, quotient = scaled / (uint64_t)POWERS_OF_TEN[decimals];
    /* A remainder must tip a tie. */
    *value = ldexp((double)(quotient | (quotient * (uint64_t)POWERS_OF_TEN[decimals] != scaled)), -shift);
    return true;
}

/* For a size from 1e-5 to 1e15. False if so many decimals do not read back as the same double. */
static bool round_wide(double size, int decimals, uint64_t *digits)
{
    int exponent;
    uint64_t mantissa = (uint64_t)(frexp(size, &exponent) * LARGEST_EXACT_INTEGER);
    int shift = DBL_MANT_DIG - exponent;
    wide unit =
        (wide)(uint64_t)POWERS_OF_TEN[decimals / 2] * (uint64_t)POWERS_OF_TEN[decimals - decimals / 2];
    wide exact = unit * mantissa;
    *digits = (uint64_t)((exact + ((wide)1 << (shift - 1))) >> shift);
    wide rounded = (wide)*digits << shift, miss = rounded > exact ? rounded - exact : exact - rounded;
    /* Below a power of two, doubles are twice as dense. */
    return miss * (mantissa & (mantissa - 1) ? 2 : 4) < unit;
}
#else
#define divide_wide(mantissa, decimals, value) false
#define round_wide(size, decimals, digits) false
#endif

static const char *scan_exponent(const char *text, const char *end, long *exponent)
{
    enum { BEYOND_ANY_DOUBLE = 100000 };
    if (text == end || (*text != 'e' && *text != 'E'))
        return text;
    const char *at = text + 1;
    bool negative = at < end && *at == '-';
    at += at < end && (*at == '-' || *at == '+');
    if (at == end || !is_digit(*at))
        return text;
    long size = 0;
    for (; at < end && is_digit(*at); at++)
        if (size < BEYOND_ANY_DOUBLE)
            size = size * 10 + (*at - '0');
    *exponent += negative ? -size : size;
    return at;
}

const char *pk_scan_real(const char *text, const char *end, char point, double *value)
{
    bool negative = text < end && *text == '-';
    text += text < end && (*text == '-' || *text == '+');
    const char *at = text;
    uint64_t mantissa = 0;
    long exponent = 0;
    for (; at < end && is_digit(*at); at++)
        mantissa = mantissa * 10 + (uint64_t)(*at - '0');
    long digits = at - text;
    if (at < end && *at == point)
        for (at++; at < end && is_digit(*at); at++, exponent--, digits++)
            mantissa = mantissa * 10 + (uint64_t)(*at - '0');
    if (!digits)
        return NULL;
    const char *after = scan_exponent(at, end, &exponent);
    double size = (double)mantissa;
    if (digits <= DIGITS_IN_64_BITS && size < LARGEST_EXACT_INTEGER && labs(exponent) <= LARGEST_EXACT_POWER)
        size = exponent < 0 ? size / POWERS_OF_TEN[-exponent] : size * POWERS_OF_TEN[exponent];
    else if (digits > DIGITS_IN_64_BITS || !divide_wide(mantissa, -exponent, &size))
        size = convert_digits(text, at, exponent);
    *value = negative ? -size : size;
    return isfinite(size) ? after : NULL;
}

bool pk_parse_real(const char *text, double *value)
{
    const char *end = text + strlen(text);
    return pk_scan_real(text, end, '.', value) == end;
}

bool pk_parse_integer(const char *text, int64_t *value)
{
    int sign = *text == '-' ? -1 : 1;
    text += *text == '-' || *text == '+';
    int64_t sum = 0;
    do {
        if (!is_digit(*text) || __builtin_mul_overflow(sum, 10, &sum) ||
            __builtin_add_overflow(sum, sign * (*text - '0'), &sum))
            return false;
    } while (*++text);
    *value = sum;
    return true;
}

/* Appends digits / 10^decimals. */
static void append_scaled(pk_buffer *buffer, bool negative, uint64_t digits, int decimals)
{
    char text[48];
    char *start = text + sizeof text;
    negative = negative && digits;
    for (int place = 0; digits || place <= decimals; place++, digits /= 10) {
        if (place && place == decimals)
            *--start = '.';
        *--start = (char)('0' + digits % 10);
    }
    if (negative)
        *--start = '-';
    pk_buffer_append(buffer, start, (size_t)(text + sizeof text - start));
}

static void append_trimmed(pk_buffer *buffer, bool negative, uint64_t digits, int decimals)
{
    for (; decimals && digits % 10 == 0; decimals--)
        digits /= 10;
    append_scaled(buffer, negative, digits, decimals);
}

/* The slow path: printf's %g, with the locale's decimal sign, however long, turned into a point. */
static void print_general(char text[32], double value, int digits)
{
    char local[32];
    snprintf(local, sizeof local, "%.*g", digits, value);
    size_t length = 0;
    for (const char *at = local; *at; at++) {
        if (is_digit(*at) || strchr("+-einfa", *at))
            text[length++] = *at;
        else if (length && text[length - 1] != '.')
            text[length++] = '.';
    }
    text[length] = '\0';
}

/* The decimals that give a value so many significant digits; -1 if it reads better with an exponent. */
static int decimals_for(double size, int digits)
{
    if (!(size >= 1e-5 && size < 1e15))
        return size == 0 ? 0 : -1;
    int decimals = digits + 4;
    for (int power = 1; decimals && size * 1e5 >= POWERS_OF_TEN[power]; power++)
        decimals--;
    return decimals;
}

void pk_buffer_integer(pk_buffer *buffer, int64_t value)
{
    append_scaled(buffer, value < 0, value < 0 ? 0 - (uint64_t)value : (uint64_t)value, 0);
}

void pk_buffer_fixed(pk_buffer *buffer, double value, int decimals)
{
    double scaled = fabs(value) * POWERS_OF_TEN[decimals];
    if (scaled < LARGEST_EXACT_INTEGER)
        append_scaled(buffer, value < 0, (uint64_t)llrint(scaled), decimals);
    else
        pk_buffer_exact(buffer, value);
}

void pk_buffer_significant(pk_buffer *buffer, double value, int digits)
{
    int decimals = decimals_for(fabs(value), digits);
    if (decimals >= 0) {
        append_trimmed(buffer, value < 0, (uint64_t)llrint(fabs(value) * POWERS_OF_TEN[decimals]), decimals);
        return;
    }
    char text[32];
    print_general(text, value, digits);
    pk_buffer_text(buffer, text);
}

void pk_buffer_exact(pk_buffer *buffer, double value)
{
    int decimals = decimals_for(fabs(value), SAFE_DIGITS);
    if (decimals >= 0) {
        uint64_t digits = (uint64_t)llrint(fabs(value) * POWERS_OF_TEN[decimals]);
        bool exact = (double)digits / POWERS_OF_TEN[decimals] == fabs(value);
        int needed = decimals;
        while (!exact && needed < decimals + ROUND_TRIP_DIGITS - SAFE_DIGITS)
            exact = round_wide(fabs(value), ++needed, &digits);
        if (exact) {
            append_trimmed(buffer, value < 0, digits, needed);
            return;
        }
    }
    char text[32];
    double back = 0;
    for (int digits = SAFE_DIGITS + (decimals >= 0); digits <= ROUND_TRIP_DIGITS; digits++) {
        print_general(text, value, digits);
        if (pk_parse_real(text, &back) && back == value)
            break;
    }
    pk_buffer_text(buffer, text);
}
