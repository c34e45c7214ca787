#include "core/random.h"
#include "peakline/fit.h"
#include "peakline/isotopes.h"
#include "support/check.h"

#include <math.h>

enum { POINTS = 20000, IONS = 3 };
static const double STEP = 0.01, FWHM = 0.12, NOISE = 2, AREA = 2000,
                    MASSES[IONS] = {1030.5, 1090.55, 1150.6};
static double mz[POINTS], intensity[POINTS], values[POINTS];

static double true_baseline(double at)
{
    return 100 - (at - 1000) / 4;
}

static size_t pattern_of(size_t ion, pk_isotope_peak *peaks)
{
    pk_isotope_options options;
    pk_isotope_options_init(&options);
    options.charge = 1;
    size_t count;
    assert_ok(pk_isotopes_of_mass(MASSES[ion], &options, peaks, &count, NULL));
    return count;
}

static int draw_spectrum(void **state)
{
    (void)state;
    pk_random random = {3};
    for (size_t i = 0; i < POINTS; i++) {
        mz[i] = 1000 + STEP * (double)i;
        intensity[i] = true_baseline(mz[i]) + NOISE * pk_random_normal(&random);
    }
    pk_isotope_peak peaks[PK_MAX_ISOTOPE_PEAKS];
    for (size_t ion = 0; ion < IONS; ion++)
        for (size_t k = 0, count = pattern_of(ion, peaks); k < count; k++)
            for (size_t i = 0; i < POINTS; i++)
                intensity[i] += AREA * peaks[k].abundance * exp2(-pow(2 * (mz[i] - peaks[k].mz) / FWHM, 2));
    return 0;
}

static double value_at(const pk_fit *fit, size_t curve, double at)
{
    double value;
    pk_fit_evaluate(fit, curve, &at, 1, &value);
    return value;
}

/* Frees the fit. */
static void check_profile_fit(pk_fit *fit)
{
    double noise_of_a_cell = NOISE / sqrt(FWHM / 3 / STEP), squares = 0;
    for (int at = 1020; at < 1190; at += 20) {
        assert_near(value_at(fit, PK_FIT_BASELINE, at), true_baseline(at), NOISE);
        assert_near(value_at(fit, PK_FIT_NOISE, at), noise_of_a_cell, 0.3 * noise_of_a_cell);
    }
    pk_fit_residual(fit, mz, intensity, POINTS, values);
    for (size_t i = 0; i < POINTS; i++)
        squares += values[i] * values[i];
    assert_near(sqrt(squares / POINTS), NOISE, 0.3 * NOISE);
    pk_fit_free(fit);
}

static pk_fit *fit_ions(pk_deisotope_method method, const pk_deisotope_input *input)
{
    pk_deisotope_options options;
    pk_deisotope_options_init(&options);
    options.method = method;
    pk_deisotoper *deisotoper;
    pk_fit *fit;
    assert_ok(pk_deisotoper_new(&options, &deisotoper, NULL));
    assert_ok(pk_deisotope(deisotoper, input, NULL));
    assert_ok(pk_deisotoper_fit(deisotoper, input, &fit, NULL));
    pk_deisotoper_free(deisotoper);
    return fit;
}

TEST(ions_leave_only_noise)
{
    pk_deisotope_input input = {.mz = mz, .intensity = intensity, .count = POINTS};
    check_profile_fit(fit_ions(PK_DEISOTOPE_NNLS, &input));
    check_profile_fit(fit_ions(PK_DEISOTOPE_SUBTRACTIVE, &input));
}

TEST(peaks_leave_only_noise)
{
    pk_picker *picker;
    const pk_peak *peaks;
    size_t count;
    pk_fit *fit;
    assert_ok(pk_picker_new(NULL, &picker, NULL));
    assert_ok(pk_pick(picker, mz, intensity, POINTS, &peaks, &count, NULL));
    assert_ok(pk_picker_fit(picker, &fit, NULL));
    for (size_t i = 0; i < count; i++)
        assert_near(value_at(fit, i, peaks[i].mz) - value_at(fit, PK_FIT_BASELINE, peaks[i].mz),
                    peaks[i].height, 0.01 * peaks[i].height);
    check_profile_fit(fit);

    assert_ok(pk_pick(picker, mz, intensity, 0, &peaks, &count, NULL));
    assert_ok(pk_picker_fit(picker, &fit, NULL));
    assert_true(value_at(fit, PK_FIT_SUM, mz[0]) == 0);
    pk_fit_free(fit);
    pk_picker_free(picker);
}

TEST(centroids_and_islands_have_noise_but_no_baseline)
{
    static double kept_mz[POINTS], kept[POINTS];
    pk_deisotope_input input = {kept_mz, kept, .representation = PK_CENTROID};
    pk_isotope_peak peaks[PK_MAX_ISOTOPE_PEAKS];
    for (size_t ion = 0; ion < IONS; ion++) {
        for (size_t k = 0, count = pattern_of(ion, peaks); k < count; k++, input.count++) {
            kept_mz[input.count] = peaks[k].mz;
            kept[input.count] = AREA * peaks[k].abundance;
        }
    }
    pk_fit *fit = fit_ions(PK_DEISOTOPE_NNLS, &input);
    pk_fit_residual(fit, kept_mz, kept, input.count, values);
    for (size_t i = 0; i < input.count; i++)
        assert_near(values[i], 0, 0.02 * AREA);
    assert_true(value_at(fit, PK_FIT_BASELINE, 1100) == 0 && value_at(fit, PK_FIT_NOISE, 1100) > 0);
    pk_fit_free(fit);

    const double threshold = 10 * NOISE;
    input = (pk_deisotope_input){kept_mz, kept, .representation = PK_PROFILE};
    for (size_t i = 0; i < POINTS; i++) {
        kept_mz[input.count] = mz[i];
        kept[input.count] = intensity[i] - true_baseline(mz[i]);
        input.count += kept[input.count] > threshold;
    }
    fit = fit_ions(PK_DEISOTOPE_NNLS, &input);
    assert_true(value_at(fit, PK_FIT_BASELINE, 1100) == 0);
    assert_true(value_at(fit, PK_FIT_NOISE, 1100) > 0 && value_at(fit, PK_FIT_NOISE, 1100) < 2 * threshold);
    pk_fit_free(fit);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(ions_leave_only_noise),
                                       cmocka_unit_test(peaks_leave_only_noise),
                                       cmocka_unit_test(centroids_and_islands_have_noise_but_no_baseline)};
    return cmocka_run_group_tests(tests, draw_spectrum, NULL);
}
