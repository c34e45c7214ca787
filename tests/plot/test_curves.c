#include "chem/isotopes/averagine.h"
#include "chem/mass.h"
#include "core/random.h"
#include "plot/fit_lines.h"
#include "signal/shape/shape.h"
#include "support/check.h"

#include <math.h>

enum { POINTS = 20000, COLUMNS = 97 };
static const double FWHM = 0.12, BASELINE = 50, MONO[] = {1050.52, 1052.03, 1120.6}, TOP[] = {900, 500, 700};
static double mz[POINTS], intensity[POINTS];
static const pk_points SPECTRUM = {mz, intensity, POINTS};

static int draw_spectrum(void **state)
{
    (void)state;
    pk_random random = {7};
    for (size_t i = 0; i < POINTS; i++) {
        mz[i] = 1000 + 0.01 * (double)i;
        intensity[i] = BASELINE + pk_random_normal(&random);
    }
    pk_averagine *averagine = pk_averagine_new(PK_AVERAGINE_SENKO);
    for (size_t ion = 0; ion < PK_COUNT(MONO); ion++) {
        pk_envelope envelope;
        pk_averagine_envelope(averagine, MONO[ion] - PK_PROTON, &envelope);
        for (int k = 0; k < envelope.count; k++)
            for (size_t i = 0; i < POINTS; i++) {
                double sigmas = (mz[i] - MONO[ion] - envelope.offset[k]) * PK_FWHM_PER_SIGMA / FWHM;
                intensity[i] += TOP[ion] * envelope.height[k] * exp(-sigmas * sigmas / 2);
            }
    }
    pk_averagine_free(averagine);
    return 0;
}

static double extreme(pk_points points, pk_range range, double sign)
{
    double most = -INFINITY;
    for (size_t i = 0; i < points.count; i++)
        if (points.mz[i] >= range.low && points.mz[i] < range.high)
            most = fmax(most, sign * points.intensity[i]);
    return most;
}

static void every_column_keeps_its_extremes(void **state)
{
    (void)state;
    pk_arena arena = {0};
    pk_range range = {1010.003, 1180.007};
    pk_points line, sticks;
    assert_int_equal(pk_reduce_line(SPECTRUM, range, COLUMNS, &arena, &line, NULL), PK_OK);
    assert_int_equal(pk_reduce_sticks(SPECTRUM, range, COLUMNS, &arena, &sticks, NULL), PK_OK);
    assert_true(line.count <= 4 * COLUMNS + 2 && sticks.count == COLUMNS);
    assert_true(line.mz[0] < range.low && line.mz[line.count - 1] > range.high);
    for (int i = 0; i < COLUMNS; i++) {
        double width = (range.high - range.low) / COLUMNS;
        pk_range column = {range.low + i * width, range.low + (i + 1) * width};
        assert_true(extreme(line, column, 1) == extreme(SPECTRUM, column, 1));
        assert_true(extreme(line, column, -1) == extreme(SPECTRUM, column, -1));
        assert_true(extreme(sticks, column, 1) == extreme(SPECTRUM, column, 1));
    }
    assert_int_equal(pk_reduce_sticks(SPECTRUM, (pk_range){1, 2}, COLUMNS, &arena, &sticks, NULL), PK_OK);
    assert_int_equal(sticks.count, 0);
    pk_arena_free(&arena);
}

static void check_fit(const pk_fit *fit, pk_arena *arena)
{
    pk_range all = {mz[0], mz[POINTS - 1]};
    pk_points line;
    assert_int_equal(pk_trace_residual(fit, SPECTRUM, all, COLUMNS, arena, &line, NULL), PK_OK);
    assert_true(fmax(extreme(line, all, 1), extreme(line, all, -1)) < 0.04 * TOP[0]);
    assert_int_equal(pk_trace_fit(fit, PK_FIT_BASELINE, all, COLUMNS, arena, &line, NULL), PK_OK);
    assert_true(fabs(extreme(line, all, 1) - BASELINE) < 2);
    assert_int_equal(pk_trace_fit(fit, PK_FIT_SUM, all, COLUMNS, arena, &line, NULL), PK_OK);
    assert_true(fabs(extreme(line, all, 1) - BASELINE - TOP[0]) < 0.03 * TOP[0]);
}

static void ions_add_up_to_the_spectrum(void **state)
{
    (void)state;
    pk_arena arena = {0};
    pk_deisotope_options options;
    pk_deisotope_options_init(&options);
    options.min_snr = 10;
    pk_deisotoper *deisotoper;
    pk_deisotope_input input = {.mz = mz, .intensity = intensity, .count = POINTS};
    pk_fit fit;
    assert_int_equal(pk_deisotoper_new(&options, &deisotoper, NULL), PK_OK);
    assert_int_equal(pk_deisotope(deisotoper, &input, NULL), PK_OK);
    assert_int_equal(pk_fit_of_ions(deisotoper, &input, &arena, &fit, NULL), PK_OK);
    pk_deisotoper_free(deisotoper);
    assert_int_equal(fit.part_count, PK_COUNT(MONO));
    for (size_t i = 0; i < PK_COUNT(MONO); i++)
        assert_true(fabs(fit.parts[i].apex_top - BASELINE - TOP[i]) < 0.03 * TOP[i]);
    check_fit(&fit, &arena);
    pk_arena_free(&arena);
}

static void peaks_add_up_to_the_spectrum(void **state)
{
    (void)state;
    pk_arena arena = {0};
    pk_picker *picker;
    const pk_peak *peaks;
    size_t count;
    pk_fit fit;
    assert_int_equal(pk_picker_new(NULL, &picker, NULL), PK_OK);
    assert_int_equal(pk_pick(picker, mz, intensity, POINTS, &peaks, &count, NULL), PK_OK);
    assert_int_equal(pk_fit_of_peaks(picker, &arena, &fit, NULL), PK_OK);
    pk_picker_free(picker);
    check_fit(&fit, &arena);
    pk_arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_column_keeps_its_extremes),
                                       cmocka_unit_test(ions_add_up_to_the_spectrum),
                                       cmocka_unit_test(peaks_add_up_to_the_spectrum)};
    return cmocka_run_group_tests(tests, draw_spectrum, NULL);
}
