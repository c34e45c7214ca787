#include "core/random.h"
#include "numeric/q_values.h"
#include "numeric/student.h"
#include "support/check.h"

TEST(decoy_rates_agree_with_trying_every_threshold)
{
    enum { ITEMS = 30, DECOYS = 20 };
    pk_random random = {5};
    pk_arena arena = {0};
    for (int round = 0; round < 200; round++) {
        double scores[ITEMS], rates[ITEMS];
        pk_decoy_hit decoys[DECOYS];
        for (size_t i = 0; i < ITEMS; i++)
            rates[i] = scores[i] = (double)pk_random_below(&random, 40) - 10;
        for (size_t i = 0; i < DECOYS; i++)
            decoys[i] =
                (pk_decoy_hit){(double)pk_random_below(&random, 25) - 10, pk_random_uniform(&random, 0, 1)};
        assert_ok(pk_decoy_rates(rates, ITEMS, decoys, DECOYS, &arena, NULL));
        for (size_t i = 0; i < ITEMS; i++) {
            double least = 1;
            for (int threshold = -10; threshold <= scores[i]; threshold++) {
                double passed = 0, false_items = 0;
                for (size_t k = 0; k < ITEMS; k++)
                    passed += scores[k] >= threshold;
                for (size_t k = 0; k < DECOYS; k++)
                    false_items += decoys[k].score >= threshold ? decoys[k].weight : 0;
                least = fmin(least, false_items / passed);
            }
            assert_near(rates[i], least, 1e-12);
        }
    }
    pk_arena_free(&arena);
}

TEST(a_q_value_is_the_mean_error_probability_but_carries_no_hopeless_item)
{
    double values[103] = {0.3, 0.1, 0.9};
    pk_arena arena = {0};
    assert_ok(pk_q_values_from_probabilities(values, 3, sizeof *values, &arena, NULL));
    assert_near(values[0], 0.2, 1e-6);
    assert_near(values[1], 0.1, 1e-6);
    values[2] = 0.9;
    assert_ok(pk_q_values_from_probabilities(values, 103, sizeof *values, &arena, NULL));
    assert_near(values[2], 0.1, 1e-6);
    pk_arena_free(&arena);
}

TEST(error_probabilities_are_recovered_from_their_running_means)
{
    double values[] = {0.2, 0.01, 0.02, 0.01, 0.05}; /* of 0.01, 0.01, 0.04, 0.14 and 0.8 */
    pk_arena arena = {0};
    assert_ok(pk_probabilities_from_q_values(values, PK_COUNT(values), &arena, NULL));
    const double expected[] = {0.8, 0.01, 0.04, 0.01, 0.14};
    for (size_t i = 0; i < PK_COUNT(values); i++)
        assert_near(values[i], expected[i], 1e-6);
    /* A step, as one decoy makes it, is shared by the items after it. */
    double steps[] = {0, 0, 0.1, 0.1};
    assert_ok(pk_probabilities_from_q_values(steps, PK_COUNT(steps), &arena, NULL));
    assert_near(steps[1], 0, 1e-9);
    assert_near(steps[2], 0.2, 1e-6);
    assert_near(steps[3], 0.2, 1e-6);
    pk_arena_free(&arena);
}

TEST(students_distribution_has_the_tabulated_quantiles)
{
    assert_near(pk_student_below(2.776445), 0.975, 1e-6);
    assert_near(pk_student_below(-1.533206), 0.1, 1e-6);
    assert_near(pk_student_density(1), (pk_student_below(1.001) - pk_student_below(0.999)) / 0.002, 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decoy_rates_agree_with_trying_every_threshold),
        cmocka_unit_test(a_q_value_is_the_mean_error_probability_but_carries_no_hopeless_item),
        cmocka_unit_test(error_probabilities_are_recovered_from_their_running_means),
        cmocka_unit_test(students_distribution_has_the_tabulated_quantiles)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
