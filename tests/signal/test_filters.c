#include "core/memory.h"
#include "core/model/range.h"
#include "core/random.h"
#include "peakline/signal.h"
#include "signal/filter/smoothers.h"
#include "support/check.h"

#include <math.h>

enum { COUNT = 600 };
static const pk_smooth_method SMOOTHERS[] = {PK_SMOOTH_GAUSSIAN, PK_SMOOTH_SAVITZKY_GOLAY, PK_SMOOTH_LOWESS};
static const pk_baseline_method BASELINES[] = {PK_BASELINE_TOP_HAT, PK_BASELINE_SNIP, PK_BASELINE_QUANTILE};

/* Steps of 0.01, each off by up to `jitter` of that. */
static void lay_axis(double jitter, pk_random *random, double *mz)
{
    for (size_t i = 0; i < COUNT; i++)
        mz[i] = i ? mz[i - 1] + 0.01 * (1 + pk_random_uniform(random, -jitter, jitter)) : 500;
}

static double area_of(const double *mz, const double *y)
{
    double area = 0;
    for (size_t i = 1; i < COUNT; i++)
        area += (mz[i] - mz[i - 1]) * (y[i] + y[i - 1]) / 2;
    return area;
}

static double gaussian(double x, double fwhm)
{
    return exp(-4 * M_LN2 * x * x / (fwhm * fwhm));
}

static void smooth(pk_smooth_method method, pk_tolerance width, int order, const double *mz, const double *y,
                   double *result)
{
    pk_smooth_options options;
    pk_smooth_options_init(&options);
    options.method = method;
    options.width = width;
    options.order = order;
    assert_ok(pk_smooth(&options, mz, y, COUNT, result, NULL));
}

static void flatten(pk_baseline_method method, double width, const double *mz, const double *y,
                    double *result)
{
    pk_baseline_options options;
    pk_baseline_options_init(&options);
    options.method = method;
    options.width.value = width;
    assert_ok(pk_subtract_baseline(&options, mz, y, COUNT, result, NULL));
}

TEST(gaussian_keeps_area_and_constants_on_any_spacing)
{
    pk_random random = {1};
    double mz[COUNT], y[COUNT], result[COUNT];
    for (int round = 0; round < 20; round++) {
        pk_tolerance width =
            round % 2 ? (pk_tolerance){0.03 * round, PK_DALTON} : (pk_tolerance){50.0 * (round + 1), PK_PPM};
        lay_axis(0.8, &random, mz);
        for (size_t i = 0; i < COUNT; i++)
            y[i] = pk_random_uniform(&random, 0, 1) < 0.1 ? 100 : 0;
        smooth(PK_SMOOTH_GAUSSIAN, width, 2, mz, y, result);
        assert_near(area_of(mz, result), area_of(mz, y), 1e-9);
        for (size_t i = 0; i < COUNT; i++) {
            assert_true(result[i] >= -1e-9 && result[i] < 100);
            y[i] = 7;
        }
        smooth(PK_SMOOTH_GAUSSIAN, width, 2, mz, y, result);
        for (size_t i = 0; i < COUNT; i++)
            assert_near(result[i], 7, 1e-12);
    }
}

TEST(gaussian_widths_add_in_squares)
{
    double mz[COUNT], y[COUNT];
    lay_axis(0.2, &(pk_random){2}, mz);
    for (size_t i = 0; i < COUNT; i++)
        y[i] = gaussian(mz[i] - 503, 0.3);
    smooth(PK_SMOOTH_GAUSSIAN, (pk_tolerance){0.4, PK_DALTON}, 2, mz, y, y);
    for (size_t i = 0; i < COUNT; i++)
        assert_near(y[i], 0.6 * gaussian(mz[i] - 503, 0.5), 1e-3);
}

/* Long stretches are cut into tiles, short ones are gathered, and wide windows keep only some weights. */
TEST(gaussian_treats_each_island_as_if_it_were_alone)
{
    pk_random random = {8};
    double mz[COUNT], y[COUNT], result[COUNT], alone[COUNT];
    for (size_t size = 5; size < COUNT; size *= 3) {
        pk_smooth_options options = {.width = {0.02 + 0.001 * (double)size, PK_DALTON}};
        lay_axis(0.3, &random, mz);
        for (size_t i = 0, island = 0; i < COUNT; island += ++i % size == 0) {
            mz[i] += 1.1 * options.width.value * (double)island + 0.02 * (double)island;
            y[i] = pk_random_uniform(&random, 1, 100);
        }
        assert_ok(pk_smooth(&options, mz, y, COUNT, result, NULL));
        for (size_t first = 0; first < COUNT; first += size) {
            size_t count = COUNT - first < size ? COUNT - first : size;
            assert_ok(pk_smooth(&options, mz + first, y + first, count, alone + first, NULL));
        }
        for (size_t i = 0; i < COUNT; i++)
            assert_near(result[i], alone[i], 1e-9);
    }
}

TEST(savitzky_golay_has_the_published_weights)
{
    static const double SEVEN_POINTS[] = {-2, 3, 6, 7, 6, 3, -2};
    double mz[COUNT], y[COUNT] = {[300] = 21};
    lay_axis(0, &(pk_random){3}, mz);
    smooth(PK_SMOOTH_SAVITZKY_GOLAY, (pk_tolerance){0.06, PK_DALTON}, 2, mz, y, y);
    for (size_t i = 0; i < COUNT; i++)
        assert_near(y[i], i >= 297 && i <= 303 ? SEVEN_POINTS[i - 297] : 0, 1e-9);
}

TEST(regression_keeps_its_polynomials_up_to_the_ends)
{
    double mz[COUNT], y[COUNT], result[COUNT];
    lay_axis(0.8, &(pk_random){4}, mz);
    for (int order = 1; order <= PK_MAX_SMOOTH_ORDER; order++) {
        for (size_t i = 0; i < COUNT; i++)
            y[i] = pow(mz[i] - 502, order) + 1;
        smooth(order > 1 ? PK_SMOOTH_SAVITZKY_GOLAY : PK_SMOOTH_LOWESS, (pk_tolerance){0.2, PK_DALTON}, order,
               mz, y, result);
        for (size_t i = 0; i < COUNT; i++)
            assert_near(result[i], y[i], 1e-6 * (1 + fabs(y[i])));
    }
}

TEST(smoothers_lower_noise_and_stop_at_gaps)
{
    pk_random random = {5};
    double mz[COUNT], y[COUNT], result[COUNT];
    lay_axis(0, &random, mz);
    for (size_t i = 0; i < COUNT; i++) {
        mz[i] += i < 300 ? 0 : 0.15;
        y[i] = (i < 300 ? 1000 : 0) + pk_random_normal(&random);
    }
    for (size_t method = 0; method < PK_COUNT(SMOOTHERS); method++) {
        smooth(SMOOTHERS[method], (pk_tolerance){method ? 0.3 : 0.12, PK_DALTON}, 2, mz, y, result);
        double squares = 0;
        for (size_t i = 0; i < COUNT; i++)
            squares += pow(result[i] - (i < 300 ? 1000 : 0), 2) / COUNT;
        assert_true(squares < 0.15);
    }
}

TEST(robust_lowess_ignores_a_spike)
{
    pk_random random = {6};
    double mz[COUNT], y[COUNT];
    lay_axis(0, &random, mz);
    for (size_t i = 0; i < COUNT; i++)
        y[i] = i == 200 ? 300 : pk_random_normal(&random);
    pk_smooth_options options = {.method = PK_SMOOTH_LOWESS, .width = {0.3, PK_DALTON}, .iterations = 4};
    assert_ok(pk_smooth(&options, mz, y, COUNT, y, NULL));
    assert_near(y[200], 0, 1.5);
}

TEST(top_hat_agrees_with_brute_force)
{
    pk_random random = {7};
    double mz[COUNT], y[COUNT], eroded[COUNT], result[COUNT];
    for (int round = 1; round <= 8; round++) {
        double width = 0.16 * round * round;
        lay_axis(0.8, &random, mz);
        for (size_t i = 0; i < COUNT; i++)
            y[i] = round % 2 ? pk_random_normal(&random) : (double)pk_random_below(&random, 4);
        flatten(PK_BASELINE_TOP_HAT, width, mz, y, result);
        for (size_t i = 0; i < COUNT; i++) {
            eroded[i] = INFINITY;
            for (size_t j = 0; j < COUNT; j++)
                eroded[i] = fabs(mz[j] - mz[i]) <= width / 2 ? pk_min(eroded[i], y[j]) : eroded[i];
        }
        for (size_t i = 0; i < COUNT; i++) {
            double opened = -INFINITY;
            for (size_t j = 0; j < COUNT; j++)
                opened = fabs(mz[j] - mz[i]) <= width / 2 ? pk_max(opened, eroded[j]) : opened;
            assert_near(result[i], y[i] - opened, 1e-12);
        }
    }
}

TEST(baselines_leave_the_peaks_on_a_slope)
{
    double mz[COUNT], y[COUNT], result[COUNT];
    lay_axis(0.3, &(pk_random){8}, mz);
    for (size_t i = 0; i < COUNT; i++)
        y[i] = 300 - 5 * (mz[i] - 500) + 100 * gaussian(mz[i] - 502, 0.05) + 60 * gaussian(mz[i] - 504, 0.05);
    for (size_t method = 0; method < PK_COUNT(BASELINES); method++) {
        flatten(BASELINES[method], 0, mz, y, result);
        for (size_t i = 100; i < COUNT - 100; i++)
            assert_near(result[i], 100 * gaussian(mz[i] - 502, 0.05) + 60 * gaussian(mz[i] - 504, 0.05), 1.5);
    }
}

TEST(islands_between_gaps_keep_their_height)
{
    double mz[COUNT], y[COUNT], result[COUNT];
    for (size_t island = 0, i = 0; i < COUNT; island++) {
        for (int step = -2; step <= 2; step++, i++) {
            mz[i] = 500 + (double)island + 0.01 * step;
            y[i] = 100 * gaussian(0.01 * step, 0.03);
        }
    }
    for (size_t method = 0; method < PK_COUNT(BASELINES); method++) {
        flatten(BASELINES[method], 2, mz, y, result);
        assert_memory_equal(result, y, sizeof y);
    }
}

TEST(odd_spectra_stay_finite_and_bad_ones_are_refused)
{
    pk_random random = {9};
    double mz[12], y[12], result[12];
    for (int round = 0; round < 3000; round++) {
        size_t count = pk_random_below(&random, PK_COUNT(mz) + 1);
        for (size_t i = 0; i < count; i++) {
            mz[i] = (i ? mz[i - 1] : round % 2 * 100 - 1) + pow((double)pk_random_below(&random, 3), 5) / 4;
            y[i] = (double)pk_random_below(&random, 4) - 1;
        }
        pk_tolerance width = {(double)pk_random_below(&random, 3), PK_DALTON};
        pk_smooth_options smoothing = {SMOOTHERS[round % 3], width, round % 7, round % 4, {0}};
        pk_baseline_options baseline = {BASELINES[round % 3], width, 0.1, {0}};
        assert_ok(pk_smooth(&smoothing, mz, y, count, result, NULL));
        assert_ok(pk_subtract_baseline(&baseline, mz, y, count, y, NULL));
        for (size_t i = 0; i < count; i++)
            assert_true(fabs(result[i]) < 100 && fabs(y[i]) < 100);
    }
    assert_int_not_equal(pk_smooth(NULL, (double[]){2, 1}, (double[]){1, 1}, 2, result, NULL), PK_OK);
    assert_int_not_equal(pk_subtract_baseline(NULL, (double[]){1, 2}, (double[]){1, NAN}, 2, result, NULL),
                         PK_OK);
}

enum { MANY = 6000 };

static void lay_fine_axis(pk_random *random, double *mz)
{
    for (size_t i = 0; i < MANY; i++)
        mz[i] = i ? mz[i - 1] + 0.001 * pk_random_uniform(random, 0.5, 1.5) : 500;
}

TEST(gaussian_on_bins_is_as_true_as_on_points)
{
    static double mz[MANY], y[MANY], result[MANY];
    pk_smooth_options options = {.width = {0.8, PK_DALTON}};
    lay_fine_axis(&(pk_random){11}, mz);
    for (size_t i = 0; i < MANY; i++)
        y[i] = 2 + gaussian(mz[i] - 503, 0.6);
    assert_ok(pk_smooth(&options, mz, y, MANY, result, NULL));
    double gained = 0;
    for (size_t i = 0; i < MANY; i++) {
        assert_near(result[i], 2 + 0.6 * gaussian(mz[i] - 503, 1), 1e-3);
        gained += i ? (mz[i] - mz[i - 1]) * (result[i] - y[i] + result[i - 1] - y[i - 1]) / 2 : 0;
    }
    assert_near(gained, 0, 1e-9);
}

TEST(long_regression_windows_agree_with_the_definition)
{
    static double mz[MANY], y[MANY], result[MANY];
    pk_smooth_options options = {.method = PK_SMOOTH_SAVITZKY_GOLAY, .width = {1, PK_DALTON}, .order = 2};
    lay_fine_axis(&(pk_random){12}, mz);
    for (size_t i = 0; i < MANY; i++)
        y[i] = pow(mz[i] - 502, 2);
    assert_ok(pk_smooth(&options, mz, y, MANY, result, NULL));
    for (size_t i = 0; i < MANY; i++) {
        assert_near(result[i], y[i], 1e-8);
        mz[i] = 500 + 0.001 * (double)i;
        y[i] = sin(8 * mz[i]);
    }
    /* The parabola through a window of half width h keeps this share of a wave of k radians a unit. */
    double kh = 8 * 0.5, kept = 15 * (sin(kh) - kh * cos(kh)) / (2 * pow(kh, 3)) - 1.5 * sin(kh) / kh;
    assert_ok(pk_smooth(&options, mz, y, MANY, result, NULL));
    for (size_t i = 520; i < MANY - 520; i++)
        assert_near(result[i], kept * y[i], 3e-3);
}

TEST(repeated_mz_values_do_not_widen_the_window)
{
    double mz[COUNT], y[COUNT], result[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        mz[i] = 500 + 0.01 * floor((double)i / 10);
        y[i] = 1000 * gaussian(mz[i] - 500.4, 0.1);
    }
    for (size_t method = 0; method < PK_COUNT(SMOOTHERS); method++) {
        smooth(SMOOTHERS[method], (pk_tolerance){0.03, PK_DALTON}, 2, mz, y, result);
        for (size_t i = 0; mz[i] < 500.15; i++)
            assert_near(result[i], 0, 0.01);
    }
}

TEST(intensities_that_would_overflow_are_refused)
{
    double mz[] = {1, 2, 3}, y[] = {0, -1e308, 1e308}, result[3];
    pk_error error;
    assert_int_equal(pk_subtract_baseline(NULL, mz, y, 3, result, &error), PK_ERROR_DATA);
    assert_contains(error.message, "point 1 has an intensity beyond the limit");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gaussian_keeps_area_and_constants_on_any_spacing),
        cmocka_unit_test(gaussian_widths_add_in_squares),
        cmocka_unit_test(gaussian_treats_each_island_as_if_it_were_alone),
        cmocka_unit_test(savitzky_golay_has_the_published_weights),
        cmocka_unit_test(regression_keeps_its_polynomials_up_to_the_ends),
        cmocka_unit_test(smoothers_lower_noise_and_stop_at_gaps),
        cmocka_unit_test(robust_lowess_ignores_a_spike),
        cmocka_unit_test(top_hat_agrees_with_brute_force),
        cmocka_unit_test(baselines_leave_the_peaks_on_a_slope),
        cmocka_unit_test(islands_between_gaps_keep_their_height),
        cmocka_unit_test(odd_spectra_stay_finite_and_bad_ones_are_refused),
        cmocka_unit_test(gaussian_on_bins_is_as_true_as_on_points),
        cmocka_unit_test(long_regression_windows_agree_with_the_definition),
        cmocka_unit_test(repeated_mz_values_do_not_widen_the_window),
        cmocka_unit_test(intensities_that_would_overflow_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
