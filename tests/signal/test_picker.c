#include "core/memory.h"
#include "core/model/range.h"
#include "core/random.h"
#include "peakline/pick.h"
#include "support/check.h"

#include <math.h>

enum { COUNT = 8000, MOST_PEAKS = 400 };
static const double STEP = 0.02, FWHM = 0.1;

typedef struct test_spectrum {
    double mz[COUNT], y[COUNT];
    size_t count, found;
    pk_peak peaks[MOST_PEAKS];
} test_spectrum;
static test_spectrum shown;

static void start_spectrum(double level, double noise, uint64_t seed)
{
    pk_random random = {seed};
    shown.count = COUNT;
    for (size_t i = 0; i < COUNT; i++) {
        shown.mz[i] = 500 + STEP * (double)i;
        shown.y[i] = level * exp(-(double)i / COUNT) + noise * pk_random_normal(&random);
    }
}

static void draw(pk_peak_function shape, double mz, double height, double left, double right)
{
    for (size_t i = 0; i < COUNT; i++) {
        double t = (shown.mz[i] - mz) / (shown.mz[i] < mz ? left : right);
        shown.y[i] += height * (shape == PK_LORENTZIAN ? 1 / (1 + t * t)
                                : shape == PK_GAUSSIAN ? exp2(-t * t)
                                                       : pow(cosh(pk_min(fabs(t), 99) * asinh(1)), -2));
    }
}

/* Twenty peaks from which the width can be learnt, between m/z 505 and 605. */
static void draw_usual_peaks(void)
{
    for (int i = 0; i < 20; i++)
        draw(PK_GAUSSIAN, 505 + 5.003 * i, 1000, FWHM / 2, FWHM / 2);
}

static void pick(bool optimize, double width)
{
    pk_pick_options options;
    pk_pick_options_init(&options);
    options.optimize = optimize;
    options.fwhm.value = width;
    pk_picker *picker;
    const pk_peak *peaks;
    assert_ok(pk_picker_new(&options, &picker, NULL));
    assert_ok(pk_pick(picker, shown.mz, shown.y, shown.count, &peaks, &shown.found, NULL));
    assert_in_range(shown.found, 0, MOST_PEAKS);
    for (size_t i = 0; i < shown.found; i++) {
        shown.peaks[i] = peaks[i];
        assert_true(
            isfinite(peaks[i].mz + peaks[i].centroid + peaks[i].height + peaks[i].area + peaks[i].snr));
        assert_true(peaks[i].area > 0 && peaks[i].left_width > 0 && peaks[i].quality >= 0 &&
                    peaks[i].quality <= 1);
        assert_true(i == 0 || peaks[i].mz >= peaks[i - 1].mz);
    }
    pk_picker_free(picker);
}

TEST(gaussians_on_a_baseline_are_measured_truly)
{
    start_spectrum(500, 2, 1);
    draw_usual_peaks();
    for (int optimize = 0; optimize < 2; optimize++) {
        pick(optimize, 0);
        assert_int_equal(shown.found, 20);
        for (int i = 0; i < 20; i++) {
            const pk_peak *peak = &shown.peaks[i];
            assert_near(peak->mz, 505 + 5.003 * i, 0.01 * FWHM);
            assert_near(peak->centroid, 505 + 5.003 * i, 0.03 * FWHM);
            assert_near(peak->height, 1000, 15);
            assert_near(peak->area, 1000 * FWHM * sqrt(M_PI / (4 * M_LN2)), 2);
            assert_near(peak->left_width + peak->right_width, FWHM, 0.025 * FWHM);
            assert_near(peak->snr, 1000 / (2 * sqrt(3 * STEP / FWHM)), 150);
            assert_true(peak->quality > 0.998);
        }
    }
}

TEST(the_better_shape_is_kept_with_its_two_widths)
{
    for (pk_peak_function shape = PK_GAUSSIAN; shape <= PK_LORENTZIAN; shape++) {
        start_spectrum(0, 0.5, 2);
        draw(shape, 600, 1000, 0.045, 0.06);
        pick(false, FWHM);
        /* The far tails of so high a Lorentzian are well above the noise, and may carry ripples. */
        size_t high = 0;
        for (const pk_peak *peak = shown.peaks; peak < shown.peaks + shown.found; peak++) {
            if (shape == PK_LORENTZIAN && peak->height < 10)
                continue;
            high++;
            assert_int_equal(peak->shape, shape);
            assert_near(peak->mz, 600, 0.06 * FWHM);
            assert_near(peak->left_width, 0.045, 0.006);
            assert_near(peak->right_width, 0.06, 0.006);
        }
        assert_int_equal(high, 1);
    }
}

TEST(neighbours_without_a_maximum_of_their_own_are_found)
{
    static const double GAPS[] = {0.6, 0.8, 1, 1.3};
    for (size_t i = 0; i < PK_COUNT(GAPS); i++) {
        start_spectrum(100, 2, 3 + i);
        draw_usual_peaks();
        draw(PK_GAUSSIAN, 640, 1000, FWHM / 2, FWHM / 2);
        draw(PK_GAUSSIAN, 640 + GAPS[i] * FWHM, 300, FWHM / 2, FWHM / 2);
        pick(true, 0);
        assert_int_equal(shown.found, 22);
        assert_near(shown.peaks[20].mz, 640, 0.03 * FWHM);
        assert_near(shown.peaks[21].mz, 640 + GAPS[i] * FWHM, 0.08 * FWHM);
        assert_near(shown.peaks[21].height, 300, 50);
    }
}

TEST(dropped_zeros_change_nothing)
{
    start_spectrum(0, 0, 0);
    draw_usual_peaks();
    size_t kept = 0;
    for (size_t i = 0; i < COUNT; i++) {
        shown.mz[kept] = shown.mz[i];
        shown.y[kept] = shown.y[i];
        kept += shown.y[i] > 5;
    }
    shown.count = kept;
    pick(false, 0);
    assert_int_equal(shown.found, 20);
    for (int i = 0; i < 20; i++) {
        assert_near(shown.peaks[i].mz, 505 + 5.003 * i, 0.01 * FWHM);
        assert_near(shown.peaks[i].area, 1000 * FWHM * sqrt(M_PI / (4 * M_LN2)), 2);
    }
}

TEST(a_saturated_top_and_a_false_zero_each_leave_one_peak)
{
    start_spectrum(0, 2, 8);
    draw_usual_peaks();
    draw(PK_GAUSSIAN, 640.004, 8000, FWHM / 2, FWHM / 2);
    for (size_t i = 0; i < COUNT; i++)
        shown.y[i] = pk_min(shown.y[i], 2000);
    shown.y[250] = 0;
    pick(false, 0);
    assert_int_equal(shown.found, 21);
    assert_near(shown.peaks[0].height, 1000, 30);
    assert_near(shown.peaks[20].mz, 640.004, 0.03 * FWHM);
    assert_near(shown.peaks[20].height, 8000, 800);
}

TEST(spectra_without_peaks_give_next_to_none)
{
    static const double LEVELS[] = {0, 7, -7};
    for (size_t i = 0; i < PK_COUNT(LEVELS); i++) {
        start_spectrum(0, 0, 0);
        for (size_t j = 0; j < COUNT; j++)
            shown.y[j] = LEVELS[i];
        pick(i % 2, 0);
        assert_int_equal(shown.found, 0);
        start_spectrum(100 * LEVELS[i], 3, i);
        pick(i % 2, 0);
        assert_in_range(shown.found, 0, 1);
    }
}

TEST(tiny_and_odd_spectra_give_finite_peaks)
{
    pk_random random = {9};
    for (int round = 0; round < 600; round++) {
        shown.count = pk_random_below(&random, round % 4 ? 8 : 300);
        double unit = pow(10, pk_random_uniform(&random, -30, 30));
        for (size_t i = 0; i < shown.count; i++) {
            shown.mz[i] = (i ? shown.mz[i - 1] : 100) + pow((double)pk_random_below(&random, 3), 6) / 50;
            shown.y[i] = unit * (pow((double)pk_random_below(&random, 4), 4) - round % 2);
        }
        pick(round % 3 == 0, round % 5 ? 0 : 0.05);
    }
}

TEST(a_chain_longer_than_a_box_gives_each_peak_once)
{
    enum { CHAIN = 380 };
    start_spectrum(0, 0, 0);
    for (int i = 0; i < CHAIN; i++)
        draw(PK_GAUSSIAN, 505 + 0.173 * i, 600 + 37 * i % 400, FWHM / 2, FWHM / 2);
    for (size_t i = 0; i < COUNT; i++) {
        shown.y[i] = shown.y[i] < 1e-3 ? 0 : shown.y[i];
        shown.mz[i] += i + 1 == COUNT ? 300 : 0; /* so that the chain is an island, and not the noise */
    }
    for (int optimize = 0; optimize < 2; optimize++) {
        pick(optimize, FWHM);
        assert_int_equal(shown.found, CHAIN);
        for (int i = 0; i < CHAIN; i++)
            assert_near(shown.peaks[i].mz, 505 + 0.173 * i, 0.03 * FWHM);
    }
}

TEST(each_window_of_a_scan_has_its_own_baseline_and_noise)
{
    const size_t SPLITS[] = {1, COUNT / 3, COUNT - 1};
    for (size_t split = 0; split < PK_COUNT(SPLITS); split++) {
        start_spectrum(500, 2, 1);
        draw_usual_peaks();
        for (size_t i = SPLITS[split]; i < COUNT; i++)
            shown.mz[i] += 1000;
        pick(false, FWHM);
        assert_int_equal(shown.found, 20);
        for (size_t i = 0; i < shown.found; i++)
            assert_near(shown.peaks[i].height, 1000, 20);
    }
}

TEST(a_peak_that_fills_much_of_the_spectrum_is_found)
{
    start_spectrum(100, 2, 1);
    draw(PK_GAUSSIAN, 500.4, 1000, FWHM / 2, FWHM / 2);
    shown.count = 41;
    pick(false, 0);
    assert_int_equal(shown.found, 1);
    assert_near(shown.peaks[0].mz, 500.4, 0.02 * FWHM);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gaussians_on_a_baseline_are_measured_truly),
        cmocka_unit_test(the_better_shape_is_kept_with_its_two_widths),
        cmocka_unit_test(neighbours_without_a_maximum_of_their_own_are_found),
        cmocka_unit_test(dropped_zeros_change_nothing),
        cmocka_unit_test(a_saturated_top_and_a_false_zero_each_leave_one_peak),
        cmocka_unit_test(spectra_without_peaks_give_next_to_none),
        cmocka_unit_test(tiny_and_odd_spectra_give_finite_peaks),
        cmocka_unit_test(a_chain_longer_than_a_box_gives_each_peak_once),
        cmocka_unit_test(each_window_of_a_scan_has_its_own_baseline_and_noise),
        cmocka_unit_test(a_peak_that_fills_much_of_the_spectrum_is_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
