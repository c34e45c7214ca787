#include "core/random.h"
#include "identify/fingerprint/tail.h"
#include "support/check.h"

#include <math.h>

enum { TERMS = 40, STEPS_PER_UNIT = 10, MOST = TERMS * 6 * STEPS_PER_UNIT };

/* The exact distribution of the sum, whose scores are whole steps. */
static void convolve(const pk_outcomes *terms, double *chances)
{
    chances[0] = 1;
    for (const pk_outcomes *term = terms; term < terms + TERMS; term++) {
        for (long sum = MOST - 1; sum >= 0; sum--) {
            double before = chances[sum];
            for (int k = 0; k < PK_OUTCOMES && before > 0; k++) {
                long plain = sum + lround(term->score[k] * STEPS_PER_UNIT);
                chances[plain] += before * term->chance[k] * (1 - term->bonus_chance);
                chances[plain + lround(term->bonus * STEPS_PER_UNIT)] +=
                    before * term->chance[k] * term->bonus_chance;
                chances[sum] -= before * term->chance[k];
            }
        }
    }
}

TEST(the_tail_is_a_little_above_the_exact_one)
{
    pk_random random = {1};
    for (int trial = 0; trial < 6; trial++) {
        pk_outcomes terms[TERMS];
        double chances[MOST] = {0}, tail = 0;
        for (int i = 0; i < TERMS; i++) {
            double top = 4 + (double)pk_random_below(&random, 15) / STEPS_PER_UNIT;
            bool has_bonus = trial % 2 && i % 3 == 0;
            terms[i] = (pk_outcomes){.bonus = has_bonus, .bonus_chance = 0.3};
            top -= has_bonus;
            for (int k = 0; k < PK_OUTCOMES; k++) {
                terms[i].score[k] = top - 0.9 * k;
                terms[i].chance[k] = pk_random_uniform(&random, 0, 0.001 * pow(2, trial));
            }
        }
        convolve(terms, chances);
        for (int sum = MOST - 1; sum > 0; sum--) {
            tail += chances[sum];
            if (sum % 20 == 0 && tail > 1e-30 && tail < 1e-2)
                assert_near(pk_log_tail(terms, TERMS, (double)sum / STEPS_PER_UNIT) - log(tail), 0.6, 0.6);
        }
    }
}

TEST(the_extremes_are_finite)
{
    pk_outcomes terms[TERMS];
    for (int i = 0; i < TERMS; i++)
        terms[i] = (pk_outcomes){{5, 4, 3, 2}, {1e-10, 1e-10, 1e-10, 1e-10}, 0, 0};
    assert_true(pk_log_tail(terms, TERMS, 0) == 0);
    assert_near(pk_log_tail(terms, TERMS, 5 * TERMS), TERMS * log(1e-10), 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tail_is_a_little_above_the_exact_one),
        cmocka_unit_test(the_extremes_are_finite),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
