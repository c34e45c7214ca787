#include "core/number.h"

#include <endian.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Integers up to 2^53 and these powers are exact doubles, so one product or quotient rounds correctly. */
#define LARGEST_EXACT_INTEGER 9007199254740992.0
static const double POWERS_OF_TEN[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                       1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
static const uint64_t WHOLE_POWERS[] = {1,    1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,
                                        1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19};
enum { LARGEST_EXACT_POWER = 22, DIGITS_IN_64_BITS = 19, ROUND_TRIP_DIGITS = 17, SAFE_DIGITS = 15 };

enum { FRACTION_BITS = DBL_MANT_DIG - 1, EXPONENT_BIAS = DBL_MAX_EXP - 1 };
enum { WORD_DIGITS = 8, WORD_LIMIT = 100000000 };

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

/* The slow path: strtod on the digits without their point, which no locale can misread. */
static double convert_digits(const char *text, const char *end, long exponent)
{
    /* The middle of two doubles has up to 768 digits. Those beyond can only tip a tie. */
    enum { KEPT_DIGITS = 800 };
    char plain[KEPT_DIGITS + 32];
    plain[0] = '0';
    size_t length = 1;
    for (; text < end; text++) {
        if (!is_digit(*text) || (length == 1 && *text == '0'))
            continue;
        if (length < KEPT_DIGITS) {
            plain[length++] = *text;
            continue;
        }
        exponent++;
        if (*text != '0')
            plain[length - 1] = '1';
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
    wide scaled = (wide)mantissa << shift, quotient = scaled / WHOLE_POWERS[decimals];
    /* A remainder must tip a tie. */
    *value = ldexp((double)(quotient | (quotient * WHOLE_POWERS[decimals] != scaled)), -shift);
    return true;
}

/* The fewest of 15, 16 or 17 digits that read back as the same double, filled up with zeros to `decimals`,
 * which must give 17. For a size from 1e-5 to 1e15. */
static bool round_wide(double size, int decimals, uint64_t *digits)
{
    uint64_t bits, one = (uint64_t)1 << FRACTION_BITS;
    memcpy(&bits, &size, sizeof bits);
    uint64_t fraction = bits & (one - 1);
    int shift = EXPONENT_BIAS + FRACTION_BITS - (int)(bits >> FRACTION_BITS);
    wide unit = (wide)WHOLE_POWERS[decimals / 2] * WHOLE_POWERS[decimals - decimals / 2];
    wide exact = unit * (one | fraction);
    /* Half the way to the next double; below a power of two they are twice as dense. */
    wide reach = (unit - 1) >> (fraction ? 1 : 2);
    uint64_t lowest = (uint64_t)((exact - reach - 1) >> shift) + 1,
             highest = (uint64_t)((exact + reach) >> shift);
    uint64_t halves = (uint64_t)(exact >> (shift - 1));
    uint64_t hundreds = highest / 100 * 100, tens = (halves + 10) / 20 * 10;
    *digits = hundreds >= lowest ? hundreds : tens >= lowest && tens <= highest ? tens : (halves + 1) / 2;
    return *digits >= lowest && *digits <= highest;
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

/* The eight digits of a value, the first in the lowest byte. Halves, quarters and digits are split side by
 * side in one word; the factors stand for division by 100 and by 10. */
static inline uint64_t spread_digits(uint32_t value)
{
    uint64_t fours = value / 10000 | (uint64_t)(value % 10000) << 32;
    uint64_t high = fours * 10486 >> 20 & 0x7F0000007F, twos = high | (fours - 100 * high) << 16;
    high = twos * 103 >> 10 & 0x000F000F000F000F;
    return high | (twos - 10 * high) << 8;
}

/* Writes the last `count` of eight digits, and filler up to a whole word. */
static inline char *put_word(char *out, uint64_t spread, int count)
{
    uint64_t characters = htole64((spread | 0x3030303030303030) >> 8 * (WORD_DIGITS - count));
    memcpy(out, &characters, sizeof characters);
    return out + count;
}

/* Exactly `count` digits, from 1 to 24. */
static inline char *put_digits(char *out, uint64_t value, int count)
{
    uint64_t upper = value / WORD_LIMIT;
    if (count > 2 * WORD_DIGITS)
        out = put_word(out, spread_digits((uint32_t)(upper / WORD_LIMIT)), count - 2 * WORD_DIGITS);
    if (count > WORD_DIGITS)
        out = put_word(out, spread_digits(upper % WORD_LIMIT),
                       count > 2 * WORD_DIGITS ? WORD_DIGITS : count - WORD_DIGITS);
    return put_word(out, spread_digits(value % WORD_LIMIT), count > WORD_DIGITS ? WORD_DIGITS : count);
}

static inline char *put_whole(char *out, uint64_t value)
{
    if (value < WORD_LIMIT) {
        uint64_t spread = spread_digits((uint32_t)value);
        return put_word(out, spread, value ? WORD_DIGITS - __builtin_ctzll(spread) / 8 : 1);
    }
    int count = WORD_DIGITS + 1;
    while (count <= DIGITS_IN_64_BITS && value >= WHOLE_POWERS[count])
        count++;
    return put_digits(out, value, count);
}

/* Appends whole + fraction / 10^decimals; if `trimmed`, without zeros at the end of the fraction. */
static inline void append_parts(pk_buffer *buffer, bool negative, uint64_t whole, uint64_t fraction,
                                int decimals, bool trimmed)
{
    enum { ROOM = 56 };
    char *start = pk_buffer_room(buffer, ROOM);
    if (!start)
        return;
    *start = '-';
    char *end = put_whole(start + (negative && (whole || fraction)), whole);
    if (trimmed ? fraction > 0 : decimals > 0) {
        *end = '.';
        end = put_digits(end + 1, fraction, decimals);
        while (trimmed && end[-1] == '0')
            end--;
    }
    pk_buffer_advance(buffer, (size_t)(end - start));
}

/* The size of the value, times 10^decimals, must be an exact integer when rounded. */
static void append_rounded(pk_buffer *buffer, double value, int decimals, bool trimmed)
{
    uint64_t digits = (uint64_t)llrint(fabs(value) * POWERS_OF_TEN[decimals]), unit = WHOLE_POWERS[decimals];
    append_parts(buffer, value < 0, digits / unit, digits % unit, decimals, trimmed);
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
    /* The binary exponent, times log10(2), gives the decimal one or one less. */
    double scaled = size * 1e5;
    uint64_t bits;
    memcpy(&bits, &scaled, sizeof bits);
    int power = ((int)(bits >> FRACTION_BITS) - EXPONENT_BIAS) * 1233 >> 12;
    power += scaled >= POWERS_OF_TEN[power + 1];
    return power < digits + 4 ? digits + 4 - power : 0;
}

void pk_buffer_integer(pk_buffer *buffer, int64_t value)
{
    append_parts(buffer, value < 0, value < 0 ? 0 - (uint64_t)value : (uint64_t)value, 0, 0, false);
}

void pk_buffer_fixed(pk_buffer *buffer, double value, int decimals)
{
    if (fabs(value) * POWERS_OF_TEN[decimals] < LARGEST_EXACT_INTEGER)
        append_rounded(buffer, value, decimals, false);
    else
        pk_buffer_exact(buffer, value);
}

void pk_buffer_significant(pk_buffer *buffer, double value, int digits)
{
    int decimals = decimals_for(fabs(value), digits);
    if (decimals >= 0) {
        append_rounded(buffer, value, decimals, true);
        return;
    }
    char text[32];
    print_general(text, value, digits);
    pk_buffer_text(buffer, text);
}

void pk_buffer_exact(pk_buffer *buffer, double value)
{
    double size = fabs(value);
    /* Zeros and counts are half of many a profile. */
    if (size < 1e15 && size == (double)(int64_t)size) {
        pk_buffer_integer(buffer, (int64_t)value);
        return;
    }
    int decimals = decimals_for(size, ROUND_TRIP_DIGITS);
    uint64_t scaled;
    if (decimals >= 0 && round_wide(size, decimals, &scaled)) {
        uint64_t whole = (uint64_t)(int64_t)size;
        append_parts(buffer, value < 0, whole, scaled - (whole ? whole * WHOLE_POWERS[decimals] : 0),
                     decimals, true);
        return;
    }
    char text[32];
    double back = 0;
    for (int digits = SAFE_DIGITS; digits <= ROUND_TRIP_DIGITS; digits++) {
        print_general(text, value, digits);
        if (pk_parse_real(text, &back) && back == value)
            break;
    }
    pk_buffer_text(buffer, text);
}
