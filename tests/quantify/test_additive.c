#include "core/random.h"
#include "quantify/additive.h"
#include "support/check.h"

#include <math.h>

TEST(student_t_matches_the_tables)
{
    assert_near(pk_student_t(0.95, 1), 12.706205, 1e-5);
    assert_near(pk_student_t(0.95, 2), 4.302653, 1e-6);
    assert_near(pk_student_t(0.99, 5), 4.032143, 1e-6);
    assert_near(pk_student_t(0.95, 30), 2.042272, 1e-6);
}

TEST(the_interval_holds_the_truth_as_often_as_it_says)
{
    enum { TRIALS = 3000, MAPS = 8 };
    const double truth = 0.7;
    pk_random random = {5};
    for (pk_error_model errors = PK_CONSTANT_ERRORS; errors <= PK_RELATIVE_ERRORS; errors++) {
        double held = 0;
        for (int trial = 0; trial < TRIALS; trial++) {
            double added[MAPS], response[MAPS];
            for (int i = 0; i < MAPS; i++) {
                added[i] = 0.5 * i;
                double mean = 3 * (truth + added[i]);
                response[i] =
                    mean + (errors == PK_RELATIVE_ERRORS ? 0.05 * mean : 0.3) * pk_random_normal(&random);
            }
            pk_addition fit;
            assert_ok(pk_fit_addition(added, response, MAPS, errors, 0.9, &fit, NULL));
            held += fit.lower <= truth && truth <= fit.upper;
        }
        assert_near(held / TRIALS, 0.9, 0.02);
    }
}

TEST(a_doubtful_slope_gives_no_bounds_and_a_falling_one_no_result)
{
    pk_addition fit;
    const double added[] = {0, 1, 2};
    assert_ok(pk_fit_addition(added, (double[]){1, 3, 1.5}, 3, PK_CONSTANT_ERRORS, 0.95, &fit, NULL));
    assert_true(isnan(fit.lower) && isnan(fit.upper));
    assert_int_equal(pk_fit_addition(added, (double[]){3, 2, 1}, 3, PK_CONSTANT_ERRORS, 0.95, &fit, NULL),
                     PK_ERROR_DATA);
    assert_int_equal(pk_fit_addition((double[]){0.1, 0.1, 0.1}, (double[]){1, 2, 3}, 3, PK_CONSTANT_ERRORS,
                                     0.95, &fit, NULL),
                     PK_ERROR_DATA);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(student_t_matches_the_tables),
        cmocka_unit_test(the_interval_holds_the_truth_as_often_as_it_says),
        cmocka_unit_test(a_doubtful_slope_gives_no_bounds_and_a_falling_one_no_result),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
