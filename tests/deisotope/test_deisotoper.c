#include "chem/mass.h"
#include "core/memory.h"
#include "peakline/deisotope.h"
#include "simulate/simulate.h"
#include "support/check.h"

#include <math.h>

typedef struct trial {
    pk_spectrum spectrum;
    pk_truth truth;
    pk_deisotoper *deisotoper;
} trial;

static void deisotope(trial *run)
{
    pk_deisotope_input input = {.mz = run->spectrum.mz,
                                .intensity = run->spectrum.intensity,
                                .count = run->spectrum.count,
                                .polarity = run->spectrum.polarity,
                                .precursor_charge = run->spectrum.precursor.charge};
    assert_ok(pk_deisotope(run->deisotoper, &input, NULL));
}

static trial start(const pk_simulation *simulation, pk_deisotope_method method)
{
    trial run = {0};
    pk_deisotope_options options;
    pk_deisotope_options_init(&options);
    options.method = method;
    assert_ok(pk_deisotoper_new(method == PK_DEISOTOPE_NNLS ? NULL : &options, &run.deisotoper, NULL));
    if (simulation) {
        assert_ok(pk_simulate(simulation, 0, &run.spectrum, &run.truth, NULL));
        deisotope(&run);
    }
    return run;
}

static void finish(trial *run)
{
    pk_spectrum_free(&run->spectrum);
    pk_truth_free(&run->truth);
    pk_deisotoper_free(run->deisotoper);
}

/* By neutral mass and charge, so that it checks the polarity too. */
static const pk_ion *find(const trial *run, double mass, int charge, double ppm)
{
    const pk_ion *ion;
    for (size_t i = 0; (ion = pk_deisotoper_ion(run->deisotoper, i)); i++)
        if (ion->charge == charge && fabs(ion->mass / mass - 1) < ppm * 1e-6)
            break;
    return ion;
}

/* `spoil` may change each spectrum first. */
static double f1_of(pk_simulation simulation, pk_deisotope_method method, double ppm,
                    void (*spoil)(pk_spectrum *))
{
    size_t right = 0, all = 0;
    for (simulation.seed = 1; simulation.seed <= 3; simulation.seed++) {
        trial run = start(NULL, method);
        assert_ok(pk_simulate(&simulation, 0, &run.spectrum, &run.truth, NULL));
        if (spoil)
            spoil(&run.spectrum);
        deisotope(&run);
        for (size_t i = 0; i < run.truth.ion_count; i++)
            right += find(&run, run.truth.ions[i].mass, run.truth.ions[i].charge, ppm) != NULL;
        all += run.truth.ion_count + pk_deisotoper_count(run.deisotoper);
        finish(&run);
    }
    return 2 * (double)right / (double)all;
}

static void expect_f1(pk_simulation simulation, pk_deisotope_method method, double ppm, double least)
{
    assert_near(f1_of(simulation, method, ppm, NULL), 1, 1 - least);
}

TEST(no_instrument_needs_settings)
{
    for (int method = PK_DEISOTOPE_NNLS; method <= PK_DEISOTOPE_LAD; method++) {
        expect_f1(pk_typical_simulation(PK_MALDI), (pk_deisotope_method)method, 30, 0.95);
        expect_f1(pk_typical_simulation(PK_ION_TRAP), (pk_deisotope_method)method, 150, 0.88);
        expect_f1(pk_typical_simulation(PK_ORBITRAP), (pk_deisotope_method)method, 5, 0.94);
    }
    expect_f1(pk_typical_simulation(PK_FTICR), PK_DEISOTOPE_NNLS, 5, 0.95);
    expect_f1(pk_typical_simulation(PK_SELDI), PK_DEISOTOPE_NNLS, 1500, 0.88);
}

TEST(centroids_negative_ions_and_extreme_resolutions)
{
    pk_simulation orbitrap = pk_typical_simulation(PK_ORBITRAP), maldi = pk_typical_simulation(PK_MALDI);
    orbitrap.instrument.centroided = true;
    orbitrap.polarity = PK_NEGATIVE;
    expect_f1(orbitrap, PK_DEISOTOPE_NNLS, 5, 0.91);
    maldi.instrument.resolution = 4000;
    expect_f1(maldi, PK_DEISOTOPE_NNLS, 50, 0.9);
    pk_simulation fticr = pk_typical_simulation(PK_FTICR);
    fticr.instrument.resolution = 500000;
    fticr.charge = (pk_range){10, 30};
    fticr.ions = 30;
    expect_f1(fticr, PK_DEISOTOPE_NNLS, 3, 0.85);
}

TEST(a_crowd_of_ions_does_not_pass_for_noise)
{
    pk_simulation crowded = pk_typical_simulation(PK_ORBITRAP);
    crowded.ions = 1000;
    expect_f1(crowded, PK_DEISOTOPE_NNLS, 5, 0.88);
}

/* Scales each stretch of signal as if an ion were 600 high. */
static void scatter_by_counts(pk_spectrum *spectrum)
{
    pk_random random = {3};
    double *y = spectrum->intensity;
    for (size_t first = 0, end; first < spectrum->count; first = end + 1) {
        double top = 0;
        for (end = first; end < spectrum->count && y[end] > 0; end++)
            top = pk_max(top, y[end]);
        double factor = top > 0 ? pk_max(1 + sqrt(600 / top) * pk_random_normal(&random), 0) : 0;
        for (size_t i = first; i < end; i++)
            y[i] *= factor * top > 1000 ? factor : 0;
    }
}

TEST(heights_that_scatter_by_their_count_split_few_patterns)
{
    assert_near(f1_of(pk_typical_simulation(PK_ORBITRAP), PK_DEISOTOPE_NNLS, 5, scatter_by_counts), 1, 0.06);
}

TEST(few_peaks_of_interference_pass_for_ions)
{
    trial run = start(NULL, PK_DEISOTOPE_NNLS);
    pk_random random = {4};
    enum { PEAKS = 600, POINTS_EACH = 16 };
    assert_ok(pk_spectrum_resize(&run.spectrum, (size_t)PEAKS * POINTS_EACH, NULL));
    double mz = 500;
    for (size_t peak = 0; peak < PEAKS; peak++) {
        /* Every other stretch has only the faint spikes that set the noise. */
        bool interferes = peak / 50 % 2;
        double height =
            interferes ? pk_random_uniform(&random, 200, 600) : pk_random_uniform(&random, 100, 150);
        mz += (interferes ? 0.02 : 2) * pk_random_uniform(&random, 0.1, 1);
        for (size_t i = 0; i < POINTS_EACH; i++) {
            double offset = (double)i - POINTS_EACH / 2.0;
            run.spectrum.mz[peak * POINTS_EACH + i] = mz += 0.0004;
            run.spectrum.intensity[peak * POINTS_EACH + i] =
                fabs(offset) < 7 ? height * exp(-offset * offset / 8) : 0;
        }
    }

    deisotope(&run);
    assert_in_range(pk_deisotoper_count(run.deisotoper), 0, PEAKS / 10);
    finish(&run);
}

TEST(a_coarse_ion_trap_with_no_resolved_peak)
{
    pk_simulation trap = pk_typical_simulation(PK_ION_TRAP);
    trap.instrument.resolution = 2000;
    trap.charge = (pk_range){2, 2};
    expect_f1(trap, PK_DEISOTOPE_NNLS, 200, 0.88);
}

TEST(the_shape_is_the_simulated_one)
{
    for (int kind = PK_MALDI; kind <= PK_FTICR; kind++) {
        pk_simulation simulation = pk_typical_simulation((pk_instrument_kind)kind);
        trial run = start(&simulation, PK_DEISOTOPE_NNLS);
        for (size_t fifth = 1; fifth < 5; fifth++) {
            double mz = run.truth.ions[fifth * run.truth.ion_count / 5].mz;
            const pk_peak_shape *shape = pk_deisotoper_shape(run.deisotoper, mz);
            assert_int_equal(shape->source, PK_SHAPE_MEASURED);
            assert_near(shape->fwhm / pk_instrument_width(&simulation.instrument, mz), 1, 0.07);
            assert_near(shape->tail, simulation.instrument.tail, 0.25);
        }
        finish(&run);
    }
}

TEST(intensity_is_the_sum_of_the_isotope_peaks)
{
    pk_simulation simulation = pk_typical_simulation(PK_MALDI);
    simulation.ions = 15;
    simulation.deamidated = 0;
    simulation.height = (pk_range){2000, 10000};
    trial run = start(&simulation, PK_DEISOTOPE_NNLS);
    for (size_t i = 0; i < run.truth.ion_count; i++) {
        const pk_ion *ion = find(&run, run.truth.ions[i].mass, 1, 5);
        assert_near(ion ? ion->intensity / run.truth.ions[i].intensity : 0, 1, 0.1);
    }
    finish(&run);
}

TEST(noise_alone_gives_almost_no_ions)
{
    size_t ions = 0;
    for (int kind = PK_MALDI; kind <= PK_SELDI; kind++) {
        pk_simulation simulation = pk_typical_simulation((pk_instrument_kind)kind);
        simulation.ions = 0;
        for (simulation.seed = 1; simulation.seed <= 2; simulation.seed++) {
            trial run = start(&simulation, PK_DEISOTOPE_NNLS);
            ions += pk_deisotoper_count(run.deisotoper);
            finish(&run);
        }
    }
    assert_in_range(ions, 0, 8);
}

TEST(spikes_of_single_ions_set_no_width_and_form_no_ladder)
{
    pk_simulation simulation = pk_typical_simulation(PK_MALDI);
    simulation.ions = 6;
    simulation.height = (pk_range){3000, 9000};
    trial run = start(&simulation, PK_DEISOTOPE_NNLS);
    pk_random random = {8};
    for (size_t i = 0; i < run.spectrum.count; i++)
        run.spectrum.intensity[i] += pk_random_below(&random, 60) ? 0 : pk_random_uniform(&random, 50, 200);
    deisotope(&run);
    double mz = run.truth.ions[3].mz;
    assert_near(pk_deisotoper_shape(run.deisotoper, mz)->fwhm /
                    pk_instrument_width(&simulation.instrument, mz),
                1, 0.1);
    const pk_ion *ion;
    for (size_t i = 0; (ion = pk_deisotoper_ion(run.deisotoper, i)); i++)
        assert_true(ion->resolved);
    for (size_t i = 0; i < run.truth.ion_count; i++)
        assert_non_null(find(&run, run.truth.ions[i].mass, 1, 20));
    finish(&run);
}

TEST(the_scale_of_the_intensities_changes_no_mass)
{
    const double factors[] = {1e-30, 3.7, 1e30};
    pk_simulation simulation = pk_typical_simulation(PK_ION_TRAP);
    trial plain = start(&simulation, PK_DEISOTOPE_NNLS);
    for (size_t f = 0; f < PK_COUNT(factors); f++) {
        trial scaled = start(&simulation, PK_DEISOTOPE_NNLS);
        for (size_t i = 0; i < scaled.spectrum.count; i++)
            scaled.spectrum.intensity[i] *= factors[f];
        deisotope(&scaled);
        assert_int_equal(pk_deisotoper_count(scaled.deisotoper), pk_deisotoper_count(plain.deisotoper));
        const pk_ion *ion;
        for (size_t i = 0; (ion = pk_deisotoper_ion(plain.deisotoper, i)); i++)
            assert_non_null(find(&scaled, ion->mass, ion->charge, 0.01));
        finish(&scaled);
    }
    finish(&plain);
}

TEST(the_precursor_caps_the_charge)
{
    pk_simulation simulation = pk_typical_simulation(PK_ORBITRAP);
    trial run = start(&simulation, PK_DEISOTOPE_NNLS);
    run.spectrum.precursor.charge = 2;
    deisotope(&run);
    int highest = 0;
    for (size_t i = 0; i < pk_deisotoper_count(run.deisotoper); i++)
        highest = (int)pk_max(highest, pk_deisotoper_ion(run.deisotoper, i)->charge);
    assert_int_equal(highest, 2);
    finish(&run);
}

/* Serum albumin by electrospray, at a resolving power that leaves one envelope for each charge. */
TEST(a_series_of_unresolved_envelopes_gives_the_charges)
{
    const double mass = 66430;
    trial run = start(NULL, PK_DEISOTOPE_NNLS);
    pk_random random = {5};
    assert_ok(pk_spectrum_resize(&run.spectrum, 6000, NULL));
    for (size_t i = 0; i < run.spectrum.count; i++) {
        double mz = run.spectrum.mz[i] = 1000 + 0.25 * (double)i;
        run.spectrum.intensity[i] = 10 + pk_random_normal(&random);
        for (int charge = 35; charge <= 50; charge++)
            run.spectrum.intensity[i] +=
                200 * exp(-pow(charge - 43, 2) / 50 - pow(mz - mass / charge - PK_PROTON, 2) / 1.2);
    }
    deisotope(&run);
    assert_int_equal(pk_deisotoper_count(run.deisotoper), 16);
    for (size_t i = 0; i < 16; i++) {
        const pk_ion *ion = pk_deisotoper_ion(run.deisotoper, i);
        assert_int_equal(ion->charge, 50 - i);
        assert_false(ion->resolved);
        assert_near(ion->average_mass, mass, 5);
        assert_near(ion->average_mass - ion->mass, 42, 1.5);
    }
    finish(&run);
}

TEST(a_missing_faint_isotope_does_not_veto_a_strong_pattern)
{
    const double heights[] = {10000, 5400, 1700, 400};
    trial run = start(NULL, PK_DEISOTOPE_NNLS);
    assert_ok(pk_spectrum_resize(&run.spectrum, 4000, NULL));
    for (size_t i = 0; i < run.spectrum.count; i++) {
        double mz = run.spectrum.mz[i] = 480 + 0.01 * (double)i;
        run.spectrum.intensity[i] = (double)(1 + i % 3);
        for (size_t k = 0; k < PK_COUNT(heights); k++)
            run.spectrum.intensity[i] +=
                heights[k] * exp(-pow((mz - 501.2573 - 0.5014 * (double)k) / 0.03, 2));
    }
    deisotope(&run);
    assert_int_equal(pk_deisotoper_count(run.deisotoper), 1);
    assert_non_null(find(&run, 1000.5, 2, 2));
    finish(&run);
}

TEST(degenerate_spectra_give_finite_answers)
{
    const size_t counts[] = {0, 1, 2, 5, 30, 3000};
    const double steps[] = {0, 0.01, 0.3, 40};
    trial run = start(NULL, PK_DEISOTOPE_NNLS);
    pk_random random = {6};
    for (size_t round = 0; round < PK_COUNT(counts) * PK_COUNT(steps) * 6; round++) {
        size_t count = counts[round % PK_COUNT(counts)], kind = round / PK_COUNT(counts) / PK_COUNT(steps);
        assert_ok(pk_spectrum_resize(&run.spectrum, count, NULL));
        for (size_t i = 0; i < count; i++) {
            double saturated = pk_min(100, 150 * pow(sin((double)i / 9), 8));
            const double values[] = {0,           7,         -pk_random_uniform(&random, 0, 9),
                                     i % 50 == 1, (double)i, saturated};
            run.spectrum.mz[i] = 500 + steps[round / PK_COUNT(counts) % PK_COUNT(steps)] * (double)i;
            run.spectrum.intensity[i] = values[kind];
        }
        deisotope(&run);
        const pk_ion *ion;
        for (size_t i = 0; (ion = pk_deisotoper_ion(run.deisotoper, i)); i++)
            assert_true(kind > 0 && isfinite(ion->mass) && isfinite(ion->snr) && ion->intensity > 0);
    }
    finish(&run);
}

/* Coarse steps, exact zeros and flat stretches, from the lowest m/z on, with no threshold. */
TEST(no_ion_is_far_higher_than_the_spectrum_or_has_no_mass)
{
    trial run = {0};
    pk_deisotope_options options;
    pk_deisotope_options_init(&options);
    options.min_snr = 0;
    assert_ok(pk_deisotoper_new(&options, &run.deisotoper, NULL));
    pk_random random = {7};
    assert_ok(pk_spectrum_resize(&run.spectrum, 300, NULL));
    for (size_t round = 0; round < 300; round++) {
        double step = pow(10, pk_random_uniform(&random, -3.5, 0.5)), first = round % 4 ? 700 : 1;
        for (size_t i = 0; i < run.spectrum.count; i++) {
            run.spectrum.mz[i] = first + step * (double)i;
            run.spectrum.intensity[i] =
                pk_random_below(&random, 2 + round % 30) ? (double)(round % 3 == 0) : 5;
        }
        deisotope(&run);
        const pk_ion *ion;
        for (size_t i = 0; (ion = pk_deisotoper_ion(run.deisotoper, i)); i++)
            assert_true(ion->mass > 0 && ion->intensity < 1000);
    }
    finish(&run);
}

TEST(bad_arrays_and_options_are_refused)
{
    trial run = start(NULL, PK_DEISOTOPE_NNLS);
    pk_error error;
    pk_deisotope_input input = {.mz = (double[]){2, 1}, .intensity = (double[]){1, 1}, .count = 2};
    assert_int_equal(pk_deisotope(run.deisotoper, &input, &error), PK_ERROR_DATA);
    assert_contains(error.message, "point 1 has a lower m/z");
    input.mz = (double[]){1, NAN};
    assert_int_equal(pk_deisotope(run.deisotoper, &input, NULL), PK_ERROR_DATA);
    finish(&run);
    pk_deisotope_options options;
    pk_deisotope_options_init(&options);
    options.min_charge = 3;
    options.max_charge = 2;
    assert_int_equal(pk_deisotoper_new(&options, &run.deisotoper, NULL), PK_ERROR_ARGUMENT);
}

TEST(a_sliver_with_one_peak_holds_no_ion)
{
    trial run = start(NULL, PK_DEISOTOPE_NNLS);
    assert_ok(pk_spectrum_resize(&run.spectrum, 60, NULL));
    for (size_t i = 0; i < run.spectrum.count; i++) {
        run.spectrum.mz[i] = 1000 + 0.02 * (double)i;
        run.spectrum.intensity[i] =
            100 + 10 * sin((double)(i * i)) + 1e4 * exp2(-pow(((double)i - 30) / 2.5, 2));
    }
    deisotope(&run);
    assert_int_equal(pk_deisotoper_count(run.deisotoper), 0);
    finish(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_instrument_needs_settings),
        cmocka_unit_test(centroids_negative_ions_and_extreme_resolutions),
        cmocka_unit_test(a_crowd_of_ions_does_not_pass_for_noise),
        cmocka_unit_test(heights_that_scatter_by_their_count_split_few_patterns),
        cmocka_unit_test(few_peaks_of_interference_pass_for_ions),
        cmocka_unit_test(a_coarse_ion_trap_with_no_resolved_peak),
        cmocka_unit_test(the_shape_is_the_simulated_one),
        cmocka_unit_test(intensity_is_the_sum_of_the_isotope_peaks),
        cmocka_unit_test(noise_alone_gives_almost_no_ions),
        cmocka_unit_test(spikes_of_single_ions_set_no_width_and_form_no_ladder),
        cmocka_unit_test(the_scale_of_the_intensities_changes_no_mass),
        cmocka_unit_test(the_precursor_caps_the_charge),
        cmocka_unit_test(a_series_of_unresolved_envelopes_gives_the_charges),
        cmocka_unit_test(a_missing_faint_isotope_does_not_veto_a_strong_pattern),
        cmocka_unit_test(degenerate_spectra_give_finite_answers),
        cmocka_unit_test(no_ion_is_far_higher_than_the_spectrum_or_has_no_mass),
        cmocka_unit_test(bad_arrays_and_options_are_refused),
        cmocka_unit_test(a_sliver_with_one_peak_holds_no_ion),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
