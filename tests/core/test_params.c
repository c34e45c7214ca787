#include "core/params.h"
#include "support/check.h"

#include <math.h>

TEST(ranges_have_optional_ends)
{
    const pk_param param = {.name = "mz", .type = PK_PARAM_RANGE};
    pk_range range;
    assert_ok(pk_param_assign(&param, "-1.5:2e3", &range, NULL));
    assert_true(range.low == -1.5 && range.high == 2000);
    assert_ok(pk_param_assign(&param, ":7", &range, NULL));
    assert_true(range.low == -INFINITY && range.high == 7);
    assert_ok(pk_param_assign(&param, "3", &range, NULL));
    assert_true(range.low == 3 && range.high == 3);
}

TEST(tolerances_carry_their_unit)
{
    const pk_param param = {.name = "tol", .type = PK_PARAM_TOLERANCE, .fallback = "10ppm"};
    pk_tolerance tolerance;
    assert_ok(pk_param_assign(&param, NULL, &tolerance, NULL));
    assert_near(pk_tolerance_at(tolerance, 2000), 0.02, 1e-12);
    assert_ok(pk_param_assign(&param, "0.5 da", &tolerance, NULL));
    assert_near(pk_tolerance_at(tolerance, 2000), 0.5, 0);
}

TEST(bad_values_say_why)
{
    const struct {
        pk_param_type type;
        const char *text, *cause;
    } cases[] = {
        {PK_PARAM_INTEGER, "2.5", "not a whole number"},
        {PK_PARAM_INTEGER, "31", "maximum, 30"},
        {PK_PARAM_REAL, "", "not a number"},
        {PK_PARAM_INTEGER_RANGE, "0:4", "minimum, 1"},
        {PK_PARAM_RANGE, "4:2", "low end is above"},
        {PK_PARAM_RANGE, "1-4", "write LOW:HIGH"},
        {PK_PARAM_TOLERANCE, "10", "with a unit"},
        {PK_PARAM_CHOICE, "nn", "not one of nnls|lad"},
        {PK_PARAM_FLAG, "maybe", "true nor false"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        pk_param param = {.name = "x", .type = cases[i].type, .min = 1, .max = 30, .choices = "nnls|lad"};
        pk_range field;
        pk_error error;
        assert_int_equal(pk_param_assign(&param, cases[i].text, &field, &error), PK_ERROR_ARGUMENT);
        assert_contains(error.message, cases[i].cause);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ranges_have_optional_ends),
        cmocka_unit_test(tolerances_carry_their_unit),
        cmocka_unit_test(bad_values_say_why),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
