#include "core/random.h"
#include "signal/noise/background.h"
#include "signal/pick/curve.h"
#include "signal/shape/shape_estimate.h"
#include "support/check.h"

#include <math.h>

/* By its definition: the Gaussian, convolved with an exponential decay. */
static double convolved(double v, double tail)
{
    enum { STEPS = 20000 };
    double step = 25 * tail / STEPS, sum = 0;
    for (int i = 0; i < STEPS; i++) {
        double delay = (i + 0.5) * step;
        sum += exp(-pow(v - delay, 2) / 2 - delay / tail) * step / tail;
    }
    return sum;
}

TEST(the_emg_agrees_with_its_definition)
{
    const double tails[] = {PK_LEAST_TAIL, 0.7, 2.5, PK_LONGEST_TAIL}, delta = 1e-5;
    for (size_t t = 0; t < PK_COUNT(tails); t++) {
        double tail = tails[t];
        for (int v = -9; v <= 12; v += 3) {
            pk_emg_point point = pk_emg(v, tail);
            assert_near(point.value, convolved(v, tail), 1e-5);
            assert_near(point.by_position,
                        (pk_emg(v + delta, tail).value - pk_emg(v - delta, tail).value) / 2 / delta, 1e-6);
            assert_near(point.by_tail,
                        (pk_emg(v, tail + delta).value - pk_emg(v, tail - delta).value) / 2 / delta, 1e-6);
        }
        pk_emg_metrics metrics = pk_emg_metrics_of(tail);
        int above = 0;
        for (int i = -3000; i < 12000; i++)
            above += pk_emg(i / 1000.0, tail).value > metrics.height / 2;
        assert_near(metrics.fwhm, above / 1000.0, 0.003);
        assert_near(pk_emg(metrics.apex, tail).by_position, 0, 1e-6);
    }
}

enum { POINTS = 40000 };
static double mz[POINTS], intensity[POINTS];

/* A sloping baseline with white noise, and a peak of height 300 at every 25th m/z. */
static pk_points make_spectrum(double peak_height)
{
    pk_random random = {4};
    for (size_t i = 0; i < POINTS; i++) {
        mz[i] = 1000 + 0.02 * (double)i;
        double v = remainder(mz[i], 25) / 0.18 * PK_FWHM_PER_SIGMA;
        intensity[i] = 500 - mz[i] / 5 + 3 * pk_random_normal(&random) + peak_height * exp(-v * v / 2);
    }
    return (pk_points){mz, intensity, POINTS};
}

TEST(without_peaks_the_width_is_assumed_from_the_sampling)
{
    pk_shape_trend trend = pk_estimate_shape(make_spectrum(0));
    assert_int_equal(trend.source, PK_SHAPE_ASSUMED);
    assert_near(pk_trend_fwhm(&trend, 1200), 4 * 0.02, 1e-6);
}

TEST(width_baseline_and_noise_are_recovered)
{
    pk_points points = make_spectrum(300);
    pk_shape_trend trend = pk_estimate_shape(points);
    assert_near(pk_trend_fwhm(&trend, 1400), 0.18, 0.003);
    assert_near(pk_trend_tail(&trend, 1400), 0, 0);
    pk_arena arena = {0};
    pk_grid grid;
    pk_background background;
    assert_ok(pk_grid_from_profile(points, &trend, &arena, &grid, NULL));
    assert_ok(pk_remove_background(&grid, 0, &arena, &background, NULL));
    size_t knot = 0, apex = (size_t)(pk_axis_position(&grid.axis, 1400, &knot) + 0.5),
           patch = apex / PK_CELLS_PER_PATCH;
    assert_near(background.baseline[patch] * grid.scale, 220, 1);
    /* A cell is the mean of three points. */
    assert_near(background.noise[patch] * grid.scale, 3 / sqrt(3), 0.25);
    double area = 0;
    for (size_t cell = apex - 6; cell <= apex + 6; cell++)
        area += grid.value[cell] * grid.scale / grid.axis.cells_per_mz[knot];
    assert_near(area, 300 * 0.18 / PK_FWHM_PER_SIGMA * sqrt(2 * M_PI), 1.5);
    pk_arena_free(&arena);
}

TEST(a_few_peaks_give_the_width_of_an_orbitrap)
{
    pk_random random = {5};
    for (size_t i = 0; i < POINTS; i++) {
        mz[i] = pow(0.05 - 5e-7 * (double)i, -2);
        double v = remainder(mz[i], 5) / (0.08 * pow(mz[i] / 400, 1.5)) * PK_FWHM_PER_SIGMA;
        intensity[i] = 3 * pk_random_normal(&random) + 500 * exp(-v * v / 2);
    }
    pk_shape_trend trend = pk_estimate_shape_briefly((pk_points){mz, intensity, POINTS});
    assert_in_range(trend.peak_count, 8, 16);
    assert_near(pk_trend_fwhm(&trend, 400), 0.08, 0.002);
    assert_near(pk_trend_fwhm(&trend, 900), 0.27, 0.007);
}

/* Steps from a tenth of a cell to three cells, with zeros and gaps between the peaks. */
TEST(the_grid_keeps_the_area_and_is_zero_outside_its_runs)
{
    pk_random random = {6};
    pk_shape_trend trend = pk_trend_from_width((pk_tolerance){0.3, PK_DALTON});
    pk_arena arena = {0};
    for (int round = 0; round < 200; round++) {
        size_t count = 0, peaks = 1 + pk_random_below(&random, 60);
        double step = pk_random_uniform(&random, 0.01, 0.3), area = 0, at = 100;
        for (size_t peak = 0; peak < peaks; peak++) {
            size_t length = 14 + pk_random_below(&random, 30);
            for (size_t i = 0; i <= length; i++, count++) {
                mz[count] = at += step;
                intensity[count] = i < 2 || i + 2 > length ? 0 : pk_random_uniform(&random, 1, 2);
                area += intensity[count] * step;
            }
            at += (double)pk_random_below(&random, 3) * 7;
        }
        pk_grid grid;
        pk_arena_reset(&arena);
        assert_ok(pk_grid_from_profile((pk_points){mz, intensity, count}, &trend, &arena, &grid, NULL));
        double sum = 0;
        for (size_t cell = 0, run = 0; cell < grid.axis.cell_count; cell++) {
            run += run < grid.run_count && cell == grid.runs[run].end;
            assert_true(grid.value[cell] == 0 || (run < grid.run_count && cell >= grid.runs[run].first));
            sum += grid.value[cell] * grid.scale * 0.1;
        }
        assert_near(sum, area, 1e-5 * area);
    }
    pk_arena_free(&arena);
}

TEST(spikes_are_not_taken_for_measured_peaks)
{
    pk_random random = {7};
    for (size_t i = 0; i < POINTS; i++) {
        mz[i] = 100 + 0.05 * (double)i;
        intensity[i] = i % 211 ? 0 : 100 * exp(pk_random_normal(&random));
    }
    pk_shape_trend trend = pk_estimate_shape((pk_points){mz, intensity, POINTS});
    assert_int_equal(trend.source, PK_SHAPE_ASSUMED);
    assert_near(pk_trend_fwhm(&trend, 1000), 1.5 * 0.05, 1e-6);
}

/* Light proteins at a resolving power of 400, and heavy ones that are far wider and four times the noise
 * high. */
TEST(the_width_follows_heavy_proteins)
{
    static const double PEAKS[][3] = {{6000, 15, 300}, {8000, 20, 300}, {12000, 30, 300}, {16000, 40, 300},
                                      {32000, 300, 4}, {48000, 950, 4}, {64000, 2200, 4}};
    for (size_t shown = 4; shown <= PK_COUNT(PEAKS); shown += 3) {
        pk_random random = {8};
        for (size_t i = 0; i < POINTS; i++) {
            mz[i] = pow(50 + 0.0065 * (double)i, 2);
            intensity[i] = 100 + pk_random_normal(&random);
            for (size_t p = 0; p < shown; p++)
                intensity[i] += PEAKS[p][2] * exp2(-pow(2 * (mz[i] - PEAKS[p][0]) / PEAKS[p][1], 2));
        }
        pk_shape_trend trend = pk_estimate_shape((pk_points){mz, intensity, POINTS});
        for (size_t p = 0; p < PK_COUNT(PEAKS); p++) {
            double expected = p < shown ? PEAKS[p][1] : PEAKS[p][0] / 400;
            assert_near(pk_trend_fwhm(&trend, PEAKS[p][0]), expected, 0.2 * expected);
        }
    }
}

TEST(single_precision_functions_agree_with_libm)
{
    for (int i = 0; i <= 1600; i++) {
        float x = (float)i / 100;
        assert_near(pk_fast_exp_neg(x), expf(-x), 1e-5);
        assert_near(pk_logf(expf(x - 8)), x - 8, 1e-5);
        assert_near(pk_fast_gaussian(x), exp2f(-x), 7e-5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_few_peaks_give_the_width_of_an_orbitrap),
        cmocka_unit_test(the_grid_keeps_the_area_and_is_zero_outside_its_runs),
        cmocka_unit_test(the_emg_agrees_with_its_definition),
        cmocka_unit_test(without_peaks_the_width_is_assumed_from_the_sampling),
        cmocka_unit_test(width_baseline_and_noise_are_recovered),
        cmocka_unit_test(spikes_are_not_taken_for_measured_peaks),
        cmocka_unit_test(the_width_follows_heavy_proteins),
        cmocka_unit_test(single_precision_functions_agree_with_libm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
