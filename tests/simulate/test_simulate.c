#include "chem/mass.h"
#include "chem/peptides/proforma.h"
#include "numeric/order.h"
#include "simulate/sequences.h"
#include "simulate/simulate.h"
#include "support/check.h"

#include <math.h>

static pk_spectrum spectrum;
static pk_truth truth;

static int release(void **state __attribute__((unused)))
{
    pk_spectrum_free(&spectrum);
    pk_truth_free(&truth);
    return 0;
}

static void record_one_peak(const pk_instrument *instrument, pk_true_peak peak, uint64_t seed)
{
    pk_detector *detector = NULL;
    assert_ok(pk_detector_new(instrument, &detector, NULL));
    assert_ok(pk_detector_record(detector, &peak, 1, &(pk_random){seed}, &spectrum, NULL));
    pk_detector_free(detector);
}

TEST(a_peak_has_its_stated_apex_height_and_width)
{
    for (pk_instrument_kind kind = PK_MALDI; kind <= PK_QUADRUPOLE; kind++) {
        pk_instrument instrument = pk_typical_instrument(kind);
        double mz = instrument.reference_mz, width = mz / instrument.resolution;
        instrument.mz = (pk_range){mz - 5 * width, mz + 9 * width};
        instrument.points_per_width = 500;
        instrument.noise = instrument.baseline = 0;
        record_one_peak(&instrument, (pk_true_peak){mz, 1000}, 1);
        size_t top = 0, above_half = 0;
        for (size_t i = 0; i < spectrum.count; i++) {
            top = spectrum.intensity[i] > spectrum.intensity[top] ? i : top;
            above_half += spectrum.intensity[i] > 500;
        }
        assert_near(spectrum.mz[top], mz, width / 300);
        assert_near(spectrum.intensity[top], 1000, 0.1);
        assert_near(above_half, 500, 2);
        assert_true(instrument.tail == 0 ||
                    spectrum.intensity[top + 500] > 2 * spectrum.intensity[top - 500]);
    }
}

TEST(noise_is_counting_plus_electronic)
{
    for (int ions = 10; ions <= 1000; ions *= 100) {
        pk_instrument instrument = pk_typical_instrument(PK_ION_TRAP);
        instrument.baseline = 10 * ions * instrument.ion_signal; /* the far end is at a tenth */
        record_one_peak(&instrument, (pk_true_peak){0}, 1);
        enum { LAST = 4000 };
        double mean = 0, variance = 0;
        for (size_t i = spectrum.count - LAST; i < spectrum.count; i++) {
            mean += spectrum.intensity[i] / LAST;
            variance += pow(spectrum.intensity[i] - spectrum.intensity[i - 1], 2) / (2 * LAST);
        }
        assert_near(variance / (mean * instrument.ion_signal + pow(instrument.electronic_noise, 2)), 1, 0.08);
    }
}

TEST(every_true_ion_is_in_the_spectrum)
{
    for (int variant = 0; variant < 2 * (PK_SELDI + 1); variant++) {
        pk_simulation simulation = pk_typical_simulation((pk_instrument_kind)(variant / 2));
        simulation.instrument.centroided = variant % 2;
        simulation.polarity = variant % 2 ? PK_NEGATIVE : PK_POSITIVE;
        simulation.ions = 5;
        simulation.instrument.baseline = 0;
        simulation.deamidated = 0;
        simulation.height.low = simulation.height.high;
        assert_ok(pk_simulate(&simulation, 0, &spectrum, &truth, NULL));
        assert_ok(pk_check_points(spectrum.mz, spectrum.intensity, spectrum.count, NULL));
        assert_int_equal(truth.ion_count, 5);
        for (const pk_true_ion *ion = truth.ions; ion < truth.ions + truth.ion_count; ion++) {
            assert_near(pk_neutral_mass(ion->mz, ion->charge, simulation.polarity), ion->mass, 1e-8);
            double width = pk_instrument_width(&simulation.instrument, ion->mz), tallest = 0;
            size_t i = pk_lower_bound(spectrum.mz, spectrum.count, ion->mz - width);
            for (; i < spectrum.count && spectrum.mz[i] < ion->average_mz + width + 1.0 / ion->charge; i++)
                tallest = pk_max(tallest, spectrum.intensity[i]);
            assert_near(tallest / ion->height, 1, 0.15);
        }
    }
}

TEST(fourier_spectra_leave_out_bare_noise)
{
    pk_instrument instrument = pk_typical_instrument(PK_ORBITRAP);
    record_one_peak(&instrument, (pk_true_peak){500, 1e5}, 1);
    assert_in_range(spectrum.count, 20, 2000);
    for (size_t i = 1; i < spectrum.count; i++)
        if (spectrum.mz[i] - spectrum.mz[i - 1] > pk_instrument_width(&instrument, spectrum.mz[i]))
            assert_true(spectrum.intensity[i] == 0 && spectrum.intensity[i - 1] == 0);
}

static double apex_near(double mz)
{
    size_t top = pk_lower_bound(spectrum.mz, spectrum.count, mz - 0.01);
    for (size_t i = top; i < spectrum.count && spectrum.mz[i] < mz + 0.01; i++)
        top = spectrum.intensity[i] > spectrum.intensity[top] ? i : top;
    return spectrum.mz[top];
}

TEST(faint_peaks_scatter_more_in_mz_than_strong_ones)
{
    enum { DRAWS = 101 };
    pk_instrument instrument = pk_typical_instrument(PK_ORBITRAP);
    instrument.mz = (pk_range){499, 501};
    instrument.centroided = true;
    instrument.mz_scatter = 0.3;
    const double limit = instrument.threshold * instrument.electronic_noise,
                 heights[] = {5 * limit, 1e4 * limit};
    for (int which = 0; which < 2; which++) {
        double errors[DRAWS];
        for (size_t seed = 0; seed < DRAWS; seed++) {
            record_one_peak(&instrument, (pk_true_peak){500, heights[which]}, seed + 1);
            errors[seed] = fabs(apex_near(500) - 500) / pk_instrument_width(&instrument, 500);
        }
        /* Half of Student's t with four degrees of freedom lies within 0.741. */
        assert_near(pk_median(errors, DRAWS) / (0.741 * 0.3 * sqrt(0.04 + limit / heights[which])), 1, 0.3);
    }
}

TEST(artefacts_add_background_peaks_and_side_lobes)
{
    pk_instrument instrument = pk_typical_instrument(PK_ORBITRAP);
    instrument.centroided = true;
    size_t lobes[2] = {0}, elsewhere[2] = {0};
    for (int with = 0; with < 2; with++, pk_add_artefacts(&instrument)) {
        record_one_peak(&instrument, (pk_true_peak){500, 1e7}, 1);
        for (size_t i = 0; i < spectrum.count; i++)
            (fabs(spectrum.mz[i] - 500) < 0.1 ? lobes : elsewhere)[with]++;
    }
    assert_int_equal(lobes[0], 1);
    assert_in_range(lobes[1], 8, 20);
    assert_near((double)(elsewhere[1] - elsewhere[0]) / (instrument.mz.high - instrument.mz.low), 0.8, 0.2);
}

TEST(a_digest_names_its_peptides)
{
    pk_simulation simulation = pk_typical_simulation(PK_MALDI);
    simulation.proteins = (const char *const[]){PK_BSA};
    simulation.protein_count = 1;
    simulation.deamidated = 0.3;
    assert_ok(pk_simulate(&simulation, 0, &spectrum, &truth, NULL));
    assert_int_equal(truth.ion_count, simulation.ions);
    pk_arena arena = {0};
    for (size_t i = 0; i < truth.ion_count; i++) {
        pk_sequence sequence;
        assert_ok(pk_proforma_parse(truth.sequences.data + truth.ions[i].sequence, &arena, &sequence, NULL));
        assert_contains(PK_BSA, sequence.residues);
        assert_near(sequence.mass, truth.ions[i].mass, 1e-8);
    }
    pk_arena_free(&arena);
}

TEST(replicates_share_one_sample)
{
    pk_simulation simulation = pk_typical_simulation(PK_ION_TRAP);
    simulation.replicates = 7;
    simulation.bad_replicates = 2;
    double first_mz = 0;
    int bad = 0;
    for (size_t index = 0; index < 7; index++) {
        assert_ok(pk_simulate(&simulation, index, &spectrum, &truth, NULL));
        first_mz = index ? first_mz : truth.ions[0].mz;
        assert_true(truth.ions[0].mz == first_mz);
        double tallest = pk_select(spectrum.intensity, spectrum.count, spectrum.count - 1);
        assert_int_equal(tallest < 10 * simulation.height.low, truth.bad_replicate);
        bad += truth.bad_replicate;
    }
    assert_int_equal(bad, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_peak_has_its_stated_apex_height_and_width),
        cmocka_unit_test(noise_is_counting_plus_electronic),
        cmocka_unit_test(every_true_ion_is_in_the_spectrum),
        cmocka_unit_test(fourier_spectra_leave_out_bare_noise),
        cmocka_unit_test(faint_peaks_scatter_more_in_mz_than_strong_ones),
        cmocka_unit_test(artefacts_add_background_peaks_and_side_lobes),
        cmocka_unit_test(a_digest_names_its_peptides),
        cmocka_unit_test(replicates_share_one_sample),
    };
    return cmocka_run_group_tests(tests, NULL, release);
}
