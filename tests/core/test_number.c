#include "core/number.h"
#include "core/random.h"
#include "support/check.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

TEST(parsing_agrees_with_strtod)
{
    pk_random random = {1};
    for (int i = 0; i < 20000; i++) {
        char text[400];
        double wanted = pk_random_normal(&random) * pow(10, pk_random_uniform(&random, -30, 30)), value;
        snprintf(text, sizeof text, i % 2 ? "%.*g" : "%.*f", (int)pk_random_below(&random, 25), wanted);
        assert_true(pk_parse_real(text, &value));
        assert_near(value, strtod(text, NULL), 0);
    }
}

TEST(a_far_digit_tips_a_tie)
{
    /* A long double holds the middle of two doubles; near DBL_MIN it has the most digits. */
    if (LDBL_MANT_DIG <= DBL_MANT_DIG)
        skip();
    const double lows[] = {1, 1360.75831, 8e23, 1e300, DBL_MIN, 1.9 * DBL_MIN};
    for (size_t i = 0; i < sizeof lows / sizeof *lows; i++) {
        double high = nextafter(lows[i], INFINITY), value;
        long double middle = ((long double)lows[i] + high) / 2;
        char text[1000];
        snprintf(text, sizeof text, "%.900Le", middle);
        assert_true(pk_parse_real(text, &value) && value == (double)middle);
        strchr(text, 'e')[-1] = '1';
        assert_true(pk_parse_real(text, &value) && value == high);
    }
}

TEST(what_is_no_number_is_refused)
{
    const char *texts[] = {"", "-", ".", "1e", "1.2.3", "nan", "inf", "1e999", "0x10", "1 ", "1,5"};
    double value;
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_false(pk_parse_real(texts[i], &value));
    int64_t whole;
    assert_false(pk_parse_integer("9223372036854775808", &whole));
    assert_false(pk_parse_integer("", &whole));
    assert_true(pk_parse_integer("-9223372036854775808", &whole) && whole == INT64_MIN);
}

TEST(a_decimal_comma_can_be_asked_for)
{
    const char text[] = "12,5e1;3";
    double value;
    assert_ptr_equal(pk_scan_real(text, text + strlen(text), ',', &value), text + 6);
    assert_near(value, 125, 0);
}

TEST(exact_text_reads_back)
{
    pk_random random = {2};
    pk_buffer text = {0};
    for (int i = 0; i < 20000; i++) {
        double value = pk_random_normal(&random) * pow(10, pk_random_uniform(&random, -20, 20));
        value = i % 2 ? value : round(value * 1000) / 1000;
        pk_buffer_clear(&text);
        pk_buffer_exact(&text, value);
        assert_near(strtod(pk_buffer_string(&text), NULL), value, 0);
    }
    pk_buffer_free(&text);
}

TEST(exact_text_is_as_short_as_printf_can_make_it)
{
    pk_random random = {3};
    pk_buffer text = {0};
    for (int i = 0; i < 20000; i++) {
        double value = pow(10, pk_random_uniform(&random, -4, 14.9));
        value = i % 4 == 1   ? (float)value
                : i % 4 == 2 ? nextafter(pow(10, floor(log10(value)) + 1), i % 8 == 2 ? 0 : INFINITY)
                             : value;
        char printed[32];
        for (int digits = 15;
             snprintf(printed, sizeof printed, "%.*g", digits, value) && strtod(printed, NULL) != value;)
            digits++;
        pk_buffer_clear(&text);
        pk_buffer_exact(&text, value);
        assert_near(strtod(text.data, NULL), value, 0);
        assert_int_equal(text.size, strlen(printed));
    }
    pk_buffer_clear(&text);
    pk_buffer_integer(&text, INT64_MIN);
    assert_string_equal(text.data, "-9223372036854775808");
    pk_buffer_free(&text);
}

TEST(numbers_are_written_as_people_would)
{
    const double values[] = {0, -0.00001, 1360.75831, 1234567.8, 2.5e-9};
    pk_buffer text = {0};
    for (size_t i = 0; i < sizeof values / sizeof *values; i++) {
        pk_buffer_fixed(&text, values[i], 2);
        pk_buffer_char(&text, ' ');
        pk_buffer_significant(&text, values[i], 5);
        pk_buffer_char(&text, ' ');
        pk_buffer_exact(&text, values[i]);
        pk_buffer_char(&text, '|');
    }
    assert_string_equal(pk_buffer_string(&text), "0.00 0 0|0.00 -0.00001 -0.00001|1360.76 1360.8 1360.75831|"
                                                 "1234567.80 1234568 1234567.8|0.00 2.5e-09 2.5e-09|");
    pk_buffer_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parsing_agrees_with_strtod),
        cmocka_unit_test(a_far_digit_tips_a_tie),
        cmocka_unit_test(what_is_no_number_is_refused),
        cmocka_unit_test(a_decimal_comma_can_be_asked_for),
        cmocka_unit_test(exact_text_reads_back),
        cmocka_unit_test(exact_text_is_as_short_as_printf_can_make_it),
        cmocka_unit_test(numbers_are_written_as_people_would),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
