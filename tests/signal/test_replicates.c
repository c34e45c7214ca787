#include "core/random.h"
#include "peakline/replicates.h"
#include "signal/replicates/sum.h"
#include "support/check.h"

#include <math.h>

enum { COUNT = 6000, PEAKS = 12 };
static const double STEP = 0.02, FWHM = 0.1;

typedef struct shot {
    double start;          /* of its axis */
    double shift, stretch; /* of its peaks: at the first, and with each further one */
    double height, noise;
} shot;

static double signal_at(shot made, double mz)
{
    double y = 50;
    for (int peak = 0; peak < PEAKS; peak++)
        y += made.height *
             exp2(-pow((mz - (505 + 9.1 * peak + made.shift + made.stretch * peak)) / (FWHM / 2), 2));
    return y;
}

static void add_shot(pk_replicates *set, shot made, pk_random *random)
{
    static double mz[COUNT], y[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        mz[i] = made.start + STEP * (double)i;
        y[i] = signal_at(made, mz[i]) + made.noise * pk_random_normal(random);
    }
    assert_ok(pk_replicates_add(set, mz, y, COUNT, NULL));
}

/* The largest difference of the sum from so many shots with no shift. */
static double worst_difference(pk_replicates *set, const pk_replicate_options *options, double shots)
{
    const double *mz, *y;
    size_t count;
    double worst = 0;
    assert_ok(pk_replicates_combine(set, options, &mz, &y, &count, NULL));
    assert_in_range(count, COUNT, COUNT + 2);
    for (size_t i = 0; i < count; i++)
        worst = fmax(worst, fabs(y[i] / shots - signal_at((shot){.height = 1000}, mz[i])));
    return worst;
}

TEST(shifted_and_stretched_replicates_add_up_to_sharp_peaks)
{
    for (int shots = 2; shots <= 8; shots += 6) {
        pk_random random = {1};
        pk_replicates *set;
        assert_ok(pk_replicates_new(&set, NULL));
        for (int i = 0; i < shots; i++) {
            double place = 2.0 * i / (shots - 1) - 1;
            add_shot(set, (shot){500 + 0.003 * i, 0.06 * place, -0.004 * place, 1000, 2}, &random);
        }
        assert_true(worst_difference(set, NULL, shots) < 40);
        assert_true(worst_difference(set, &(pk_replicate_options){.min_correlation = -1}, shots) > 200);
        pk_replicates_free(set);
    }
}

TEST(outliers_are_dropped_however_intense)
{
    pk_random random = {2};
    pk_replicates *set;
    assert_ok(pk_replicates_new(&set, NULL));
    add_shot(set, (shot){500, 3, 0, 1e5, 2}, &random);
    add_shot(set, (shot){500, 0, 0, 0, 2}, &random);
    assert_ok(pk_replicates_add(set, NULL, NULL, 0, NULL));
    for (int i = 0; i < 3; i++)
        add_shot(set, (shot){500, 0, 0, 1000, 2}, &random);
    assert_true(worst_difference(set, NULL, 3) < 40);
    for (size_t i = 0; i < 6; i++) {
        double correlation;
        assert_int_equal(pk_replicates_kept(set, i, &correlation), i >= 3);
        assert_near(correlation, i >= 3, 0.1);
    }
    pk_replicates_free(set);
}

TEST(a_sum_gains_points_only_where_it_had_none)
{
    static const double LOW[] = {10, 10.1, 10.2, 10.3, 20, 20.1, 20.2, 20.3},
                        HIGH[] = {15, 15.1, 15.2, 15.3, 20, 20.1, 20.2, 20.3};
    static const double Y[] = {0, 4, 2, 0, 0, 1, 3, 0}, SUM[] = {0, 8, 4, 0, 0, 4, 2, 0, 0, 3, 9, 0};
    pk_spectrum sum = {0};
    for (int i = 0; i < 3; i++)
        assert_ok(pk_add_to_sum(&sum, (pk_points){i % 2 ? HIGH : LOW, Y, 8}, NULL));
    assert_int_equal(sum.count, 12);
    for (size_t i = 0; i < sum.count; i++) {
        assert_near(sum.mz[i], i < 4 ? LOW[i] : HIGH[i - 4], 0);
        assert_near(sum.intensity[i], SUM[i], 1e-12);
    }
    pk_spectrum_free(&sum);
}

TEST(tiny_and_odd_sets_give_a_finite_sum)
{
    pk_random random = {3};
    for (int round = 0; round < 300; round++) {
        pk_replicates *set;
        assert_ok(pk_replicates_new(&set, NULL));
        for (int member = 0; member < round % 5; member++) {
            double mz[40], y[40];
            size_t count = pk_random_below(&random, round % 2 ? 4 : 40);
            for (size_t i = 0; i < count; i++) {
                mz[i] = (i ? mz[i - 1] : 100) + pow((double)pk_random_below(&random, 3), 5) / 10;
                y[i] = pow((double)pk_random_below(&random, 3), 4) - 1;
            }
            assert_ok(pk_replicates_add(set, mz, y, count, NULL));
        }
        const double *mz, *y;
        size_t count;
        assert_ok(pk_replicates_combine(set, NULL, &mz, &y, &count, NULL));
        for (size_t i = 0; i < count; i++)
            assert_true(isfinite(y[i]) && (i == 0 || mz[i] >= mz[i - 1]));
        pk_replicates_free(set);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shifted_and_stretched_replicates_add_up_to_sharp_peaks),
        cmocka_unit_test(outliers_are_dropped_however_intense),
        cmocka_unit_test(a_sum_gains_points_only_where_it_had_none),
        cmocka_unit_test(tiny_and_odd_sets_give_a_finite_sum),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
