/* Time-of-flight spectra as detectors and text exports leave them, through the picker and the deisotoper. */
#include "chem/mass.h"
#include "core/model/range.h"
#include "core/model/spectrum.h"
#include "core/random.h"
#include "peakline/deisotope.h"
#include "peakline/pick.h"
#include "signal/representation.h"
#include "support/check.h"

#include <math.h>

enum { MOST_POINTS = 120000, IONS = 20, ISOTOPES = 6, CHARGE = 2 };
static const double LOWEST_MZ = 600, HIGHEST_MZ = 800, RESOLVING_POWER = 25000;

static double mz[MOST_POINTS], y[MOST_POINTS];
static size_t count;

static double isotope_mz(int ion, int isotope)
{
    return LOWEST_MZ + 5 + 9.3717 * ion + isotope * PK_CARBON_13_SHIFT / CHARGE;
}

/* A peptide's isotopes are about Poisson, with one heavy atom in 1,700 Da. */
static double isotope_share(int ion, int isotope)
{
    return pow(isotope_mz(ion, 0) * CHARGE / 1700, isotope) / tgamma(isotope + 1);
}

static double count_ions(pk_random *random, double mean)
{
    int ions = -1;
    while (mean >= 0) {
        mean += log(1 - pk_random_uniform(random, 0, 1));
        ions++;
    }
    return ions;
}

static void record(double points_per_width, double height, double background)
{
    pk_random random = {1};
    count = 0;
    double at = LOWEST_MZ;
    while (at < HIGHEST_MZ) {
        double mean = background;
        int ion = (int)pk_min((at - LOWEST_MZ - 2) / 9.3717, IONS - 1);
        for (int k = 0; k < ISOTOPES; k++)
            mean += height * isotope_share(ion, k) *
                    exp2(-pow(2 * RESOLVING_POWER * (at / isotope_mz(ion, k) - 1), 2));
        assert_in_range(count, 0, MOST_POINTS - 1);
        mz[count] = at;
        y[count++] = count_ions(&random, mean);
        at += sqrt(at * LOWEST_MZ) / RESOLVING_POWER / points_per_width;
    }
}

static void drop_zeros(void)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        mz[kept] = mz[i];
        y[kept] = y[i];
        kept += y[i] > 0;
    }
    count = kept;
}

static void round_to_two_decimals(void)
{
    for (size_t i = 0; i < count; i++)
        mz[i] = round(100 * mz[i]) / 100;
}

static pk_representation representation(void)
{
    return pk_decide_representation(&(pk_spectrum){.count = count, .mz = mz, .intensity = y});
}

/* Returns the resolving power that was found. */
static double expect_just_the_ions(void)
{
    pk_deisotoper *deisotoper;
    assert_ok(pk_deisotoper_new(NULL, &deisotoper, NULL));
    assert_ok(
        pk_deisotope(deisotoper, &(pk_deisotope_input){.mz = mz, .intensity = y, .count = count}, NULL));
    assert_int_equal(pk_deisotoper_count(deisotoper), IONS);
    for (int i = 0; i < IONS; i++) {
        const pk_ion *ion = pk_deisotoper_ion(deisotoper, (size_t)i);
        assert_int_equal(ion->charge, CHARGE);
        assert_near(ion->mz, isotope_mz(i, 0), 0.006);
    }
    double power = 700 / pk_deisotoper_shape(deisotoper, 700)->fwhm;
    pk_deisotoper_free(deisotoper);
    return power;
}

/* The first three isotopes of each ion are well above the noise. */
static void expect_just_the_peaks(double width)
{
    pk_pick_options options;
    pk_pick_options_init(&options);
    options.fwhm.value = width;
    pk_picker *picker;
    const pk_peak *peaks;
    size_t found;
    assert_ok(pk_picker_new(&options, &picker, NULL));
    assert_ok(pk_pick(picker, mz, y, count, &peaks, &found, NULL));
    assert_in_range(found, 3 * IONS, ISOTOPES * IONS);
    pk_picker_free(picker);
}

TEST(the_scatter_of_few_counts_does_not_narrow_the_peaks)
{
    record(12, 30, 0.01);
    assert_near(expect_just_the_ions() / RESOLVING_POWER, 1, 0.1);
    expect_just_the_peaks(0);
}

TEST(stray_ions_are_no_peaks)
{
    record(4, 500, 0.02);
    expect_just_the_peaks(0);
    expect_just_the_peaks(700 / RESOLVING_POWER);
}

TEST(counts_without_any_zeros_are_a_profile)
{
    static const double BACKGROUNDS[] = {0.01, 0.2};
    for (size_t i = 0; i < 2; i++) {
        record(12, 200, BACKGROUNDS[i]);
        drop_zeros();
        assert_int_equal(representation(), PK_PROFILE);
        expect_just_the_ions();
        expect_just_the_peaks(0);
    }
}

TEST(a_profile_rounded_to_less_than_its_step_is_still_one)
{
    record(4, 500, 10);
    round_to_two_decimals();
    assert_int_equal(representation(), PK_PROFILE);
    expect_just_the_ions();
}

TEST(saturated_tops_split_no_pattern)
{
    record(5, 3000, 10);
    for (size_t i = 0; i < count; i++)
        y[i] = pk_min(y[i], 600);
    expect_just_the_ions();
}

TEST(rounded_centroids_split_no_pattern)
{
    count = 0;
    for (int ion = 0; ion < IONS; ion++) {
        for (int k = 0; k < ISOTOPES; k++) {
            mz[count] = isotope_mz(ion, k);
            y[count++] = isotope_share(ion, k);
        }
    }
    round_to_two_decimals();
    assert_int_equal(representation(), PK_CENTROID);
    expect_just_the_ions();
}

TEST(crowded_centroids_are_no_profile)
{
    pk_random random = {2};
    for (count = 0; count < 20000; count++) {
        mz[count] = (count ? mz[count - 1] : LOWEST_MZ) + pk_random_uniform(&random, 0.003, 0.06);
        y[count] = exp(1.5 * pk_random_normal(&random));
    }
    assert_int_equal(representation(), PK_CENTROID);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_scatter_of_few_counts_does_not_narrow_the_peaks),
        cmocka_unit_test(stray_ions_are_no_peaks),
        cmocka_unit_test(counts_without_any_zeros_are_a_profile),
        cmocka_unit_test(a_profile_rounded_to_less_than_its_step_is_still_one),
        cmocka_unit_test(saturated_tops_split_no_pattern),
        cmocka_unit_test(rounded_centroids_split_no_pattern),
        cmocka_unit_test(crowded_centroids_are_no_profile),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
