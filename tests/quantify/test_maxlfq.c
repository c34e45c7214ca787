#include "core/random.h"
#include "numeric/order.h"
#include "quantify/proteins/delayed_normalisation.h"
#include "quantify/proteins/maxlfq.h"
#include "support/check.h"

#include <math.h>

enum { IONS = 7, SAMPLES = 6 };

/* The median by sorting; NAN if the two samples share no ion. */
static double log_ratio(double table[IONS][SAMPLES], int a, int b)
{
    double ratios[IONS];
    size_t count = 0;
    for (int i = 0; i < IONS; i++)
        if (table[i][a] > 0 && table[i][b] > 0)
            ratios[count++] = log(table[i][a] / table[i][b]);
    pk_sort(ratios, count);
    return count ? (ratios[count / 2] + ratios[(count - 1) / 2]) / 2 : NAN;
}

/* Moves one level after another to where its own squares are least, until nothing changes. */
static void descend(double table[IONS][SAMPLES], double *levels)
{
    for (int step = 0; step < 300 * SAMPLES; step++) {
        double sum = 0, count = 0;
        for (int b = 0, a = step % SAMPLES; b < SAMPLES; b++)
            if (b != a && !isnan(log_ratio(table, a, b))) {
                sum += levels[b] + log_ratio(table, a, b);
                count++;
            }
        levels[step % SAMPLES] = count > 0 ? sum / count : 0;
    }
}

TEST(the_profile_is_that_of_a_search_by_brute_force)
{
    pk_random random = {3};
    pk_arena arena = {0};
    for (int trial = 0; trial < 50; trial++) {
        double table[IONS][SAMPLES], profile[SAMPLES], levels[SAMPLES] = {0}, total = 0, fitted = 0;
        for (int i = 0; i < IONS; i++)
            for (int k = 0; k < SAMPLES; k++) {
                bool keeps_all_connected = k == i || k == i + 1;
                table[i][k] = keeps_all_connected || pk_random_uniform(&random, 0, 1) < 0.4
                                  ? exp(i + pk_random_normal(&random))
                                  : NAN;
                total += fmax(table[i][k], 0);
            }
        assert_int_equal(pk_maxlfq(&table[0][0], IONS, SAMPLES, NULL, &arena, profile, NULL), PK_OK);
        descend(table, levels);
        for (int k = 0; k < SAMPLES; k++)
            fitted += exp(levels[k]);
        for (int k = 0; k < SAMPLES; k++)
            assert_near(profile[k] / (exp(levels[k]) * total / fitted), 1, 1e-8);
    }
    pk_arena_free(&arena);
}

TEST(a_sample_that_shares_no_ion_gets_no_intensity)
{
    const double table[] = {10, 20, NAN, NAN, 0, NAN, 200, 800, NAN, NAN, NAN, NAN, NAN, 1e6, NAN};
    double profile[5];
    pk_arena arena = {0};
    assert_int_equal(pk_maxlfq(table, 3, 5, NULL, &arena, profile, NULL), PK_OK);
    assert_near(profile[0], 1030.0 / 11, 1e-9);
    assert_near(profile[2], 8 * 1030.0 / 11, 1e-9);
    assert_true(isnan(profile[3]) && isnan(profile[4]));
    pk_arena_free(&arena);
}

/* Three peptides in ten double in the last sample. With two fractions, each is split between them, and that
 * sample has more in the second, which a comparison fraction by fraction would take for a load. */
static void check_scales(size_t fractions)
{
    enum { PEPTIDES = 2000, LOADED = 3 };
    static const double LOADS[2][LOADED] = {{1, 2, 0.5}, {0.7, 1, 1 / 0.7}};
    static float intensity[2 * PEPTIDES][LOADED];
    static pk_fraction_row rows[2 * PEPTIDES];
    pk_random random = {8};
    for (size_t i = 0; i < PEPTIDES; i++) {
        double amount = exp(2 * pk_random_normal(&random)), split = 4 * pk_random_normal(&random);
        for (size_t k = 0; k < LOADED; k++) {
            double own = amount * exp(0.1 * pk_random_normal(&random)) * (k == 2 && i % 10 < 3 ? 2 : 1);
            double first = fractions == 1 ? 1 : 1 / (1 + exp(split + (k == 2 ? 0.7 : 0)));
            for (size_t f = 0; f < fractions; f++) {
                intensity[fractions * i + f][k] = (float)(own * LOADS[f][k] * (f ? 1 - first : first));
                rows[fractions * i + f] = (pk_fraction_row){intensity[fractions * i + f], f, f > 0};
            }
        }
    }
    double scales[2 * LOADED];
    pk_arena arena = {0};
    assert_int_equal(
        pk_fit_sample_scales(&(pk_fraction_table){rows, fractions * PEPTIDES, LOADED, fractions, NULL},
                             &arena, scales, NULL),
        PK_OK);
    for (size_t i = 0; i < fractions * LOADED; i++)
        assert_near(scales[i] * LOADS[i / LOADED][i % LOADED], 1, 0.025);
    pk_arena_free(&arena);
}

TEST(loads_are_found_though_many_peptides_change_one_way)
{
    check_scales(1);
}

TEST(loads_are_found_though_peptides_move_between_fractions)
{
    check_scales(2);
}

TEST(ratios_between_mixtures_do_not_bend_those_within_one)
{
    /* The last ion has interference in the third sample, which moves only that one's medians to the first
     * two. */
    const double table[] = {1, 1, 1, 1, 1, 1, 2, 2, 1, 1, 9, 0.5};
    pk_arena arena = {0};
    double profile[4];
    assert_int_equal(pk_maxlfq(table, 3, 4, (size_t[]){0, 0, 1, 1}, &arena, profile, NULL), PK_OK);
    assert_near(profile[2] / profile[3], 1, 0.01);
    assert_int_equal(pk_maxlfq(table, 3, 4, NULL, &arena, profile, NULL), PK_OK);
    assert_true(profile[2] / profile[3] > 1.3);
    pk_arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ratios_between_mixtures_do_not_bend_those_within_one),
        cmocka_unit_test(the_profile_is_that_of_a_search_by_brute_force),
        cmocka_unit_test(a_sample_that_shares_no_ion_gets_no_intensity),
        cmocka_unit_test(loads_are_found_though_many_peptides_change_one_way),
        cmocka_unit_test(loads_are_found_though_peptides_move_between_fractions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
