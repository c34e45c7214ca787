/* Ions with Gaussian elution and Poisson isotopes, whose areas are known by calculation. */
#include "core/random.h"
#include "quantify/remeasure/remeasure.h"
#include "quantify/transfer/decoys.h"
#include "quantify/transfer/interference.h"
#include "support/check.h"

#include <math.h>
#include <stdlib.h>

enum { SCANS = 120, ISOTOPES = 6, NOISE_PEAKS = 200 };
static const double SIGMA = 4, LIMIT = 100, HEIGHT = 1e5;
static const pk_target_tolerance WITHIN = {{10, PK_PPM}, 10};

typedef struct ion {
    pk_target place;
    double height; /* of all isotopes together */
} ion;

typedef struct method {
    bool is_backwards, is_coarse;
    pk_polarity polarity;
    double faims;
} method;

static ion ion_at(double mz, double rt, int charge, double height)
{
    return (ion){{mz, rt, (float)(2.3548 * SIGMA), NAN, charge}, height};
}

static double area_of(double height)
{
    return height * SIGMA * sqrt(2 * M_PI);
}

static double isotope_height(const ion *one, int isotope, double rt)
{
    double mean = one->place.mz * abs(one->place.charge) / 1850, sigmas = (rt - one->place.rt) / SIGMA;
    return one->height * exp(-sigmas * sigmas / 2 - mean) * pow(mean, isotope) / tgamma(isotope + 1);
}

static double isotope_mz(const ion *one, int isotope)
{
    return one->place.mz + isotope * 1.003 / abs(one->place.charge);
}

static void add_point(pk_spectrum *scan, double mz, double height)
{
    size_t place = scan->count;
    assert_ok(pk_spectrum_resize(scan, place + 1, NULL));
    for (; place > 0 && scan->mz[place - 1] > mz; place--) {
        scan->mz[place] = scan->mz[place - 1];
        scan->intensity[place] = scan->intensity[place - 1];
    }
    scan->mz[place] = mz;
    scan->intensity[place] = height;
}

static void record_centroids(const ion *ions, size_t count, pk_spectrum *scan)
{
    pk_random random = {(uint64_t)scan->rt};
    for (const ion *one = ions; one < ions + count; one++)
        for (int k = 0; k < ISOTOPES; k++)
            if (isotope_height(one, k, scan->rt) > LIMIT)
                add_point(scan, isotope_mz(one, k), isotope_height(one, k, scan->rt));
    for (int i = 0; i < NOISE_PEAKS; i++)
        add_point(scan, pk_random_uniform(&random, 580, 640), pk_random_uniform(&random, LIMIT, 2 * LIMIT));
}

/* As from an ion trap: peaks are 0.3 wide, on a baseline. */
static void record_profile(const ion *one, pk_spectrum *scan)
{
    for (int step = 0; step < 800; step++) {
        double mz = 580 + step * 0.07, height = LIMIT;
        for (int k = 0; k < ISOTOPES; k++)
            height += isotope_height(one, k, scan->rt) * exp2(-pow((mz - isotope_mz(one, k)) / 0.15, 2));
        add_point(scan, mz, height);
    }
}

static pk_status measure(const ion *ions, size_t ion_count, const pk_target *targets, size_t count,
                         method how, bool keeps_all, pk_measurement *found)
{
    pk_remeasurer *remeasurer;
    pk_spectrum scan = {0};
    pk_status status =
        pk_remeasurer_new(targets, count, WITHIN, &(pk_chemistry){0}, keeps_all, found, &remeasurer, NULL);
    for (int i = 0; status == PK_OK && i < SCANS; i++) {
        pk_spectrum_clear(&scan);
        scan.rt = how.is_backwards ? SCANS - 1 - i : i;
        scan.polarity = how.polarity;
        scan.faims_voltage = how.faims;
        scan.representation = how.is_coarse ? PK_PROFILE : PK_CENTROID;
        if (how.is_coarse)
            record_profile(ions, &scan);
        else
            record_centroids(ions, ion_count, &scan);
        status = pk_remeasurer_add(remeasurer, &scan, NULL);
    }
    if (status == PK_OK)
        status = pk_remeasurer_finish(remeasurer, NULL);
    pk_remeasurer_free(remeasurer);
    pk_spectrum_free(&scan);
    return status;
}

static pk_measurement measure_one(const ion *ions, size_t count, pk_target target, method how)
{
    pk_measurement found;
    assert_ok(measure(ions, count, &target, 1, how, false, &found));
    return found;
}

TEST(the_area_is_found_from_a_place_that_is_off)
{
    for (int charge = 1; charge <= 5; charge++) {
        ion one = ion_at(600.3, 60, charge, HEIGHT);
        pk_measurement found = measure_one(&one, 1, ion_at(600.302, 65, charge, 0).place, (method){0});
        assert_near(found.intensity / area_of(HEIGHT), 1, 0.03);
        assert_near(found.rt, 60, 0.3);
        assert_near(found.mz, 600.3, 3e-4);
    }
}

TEST(what_lies_below_the_limit_is_given_back)
{
    ion one = ion_at(600.3, 60, 2, 3 * LIMIT);
    pk_measurement found = measure_one(&one, 1, one.place, (method){0});
    assert_near(found.intensity / area_of(one.height), 1, 0.2);
    assert_true(pk_is_clean_peak(&one.place, &found, (pk_tolerance){3, PK_PPM}));
}

TEST(a_neighbour_in_time_is_left_out)
{
    ion ions[] = {ion_at(600.3, 60, 2, HEIGHT), ion_at(600.3001, 82, 2, 3 * HEIGHT)};
    assert_near(measure_one(ions, 2, ions[0].place, (method){0}).intensity / area_of(HEIGHT), 1, 0.05);
}

TEST(another_ion_on_one_isotope_is_left_out_and_seen)
{
    ion ions[] = {ion_at(600.3, 60, 2, HEIGHT), ion_at(600.3 + 0.5015, 60, 3, 10 * HEIGHT)};
    pk_measurement found = measure_one(ions, 2, ions[0].place, (method){0});
    assert_near(found.intensity / area_of(HEIGHT), 1, 0.15);
    assert_false(pk_is_clean_peak(&ions[0].place, &found, WITHIN.mz));
}

TEST(the_second_isotope_of_another_ion_is_not_clean)
{
    ion one = ion_at(600.3, 60, 2, HEIGHT);
    pk_target target = ion_at(isotope_mz(&one, 1), 60, 2, 0).place;
    pk_measurement found = measure_one(&one, 1, target, (method){0});
    assert_false(pk_is_clean_peak(&target, &found, WITHIN.mz));
}

TEST(polarity_and_voltage_must_agree)
{
    ion one = ion_at(600.3, 60, -2, HEIGHT);
    one.place.faims = -45;
    assert_true(measure_one(&one, 1, one.place, (method){.polarity = PK_NEGATIVE, .faims = -45}).points > 0);
    assert_true(isnan(measure_one(&one, 1, one.place, (method){.faims = -45}).intensity));
    assert_true(isnan(measure_one(&one, 1, one.place, (method){.polarity = PK_NEGATIVE, -65}).intensity));
}

TEST(scans_out_of_order_give_the_same)
{
    ion one = ion_at(600.3, 60, 2, HEIGHT);
    pk_measurement found;
    assert_int_equal(measure(&one, 1, &one.place, 1, (method){.is_backwards = true}, false, &found), PK_END);
    assert_ok(measure(&one, 1, &one.place, 1, (method){.is_backwards = true}, true, &found));
    assert_near(found.intensity, measure_one(&one, 1, one.place, (method){0}).intensity, 0);
}

TEST(a_coarse_profile_is_measured_above_its_baseline)
{
    for (int charge = 1; charge <= 3; charge++) {
        ion one = ion_at(600.3, 60, charge, 10 * LIMIT);
        pk_measurement found = measure_one(&one, 1, one.place, (method){.is_coarse = true});
        assert_near(found.intensity / area_of(one.height), 1, 0.1);
    }
}

/* Half of the targets are absent, and meet chance peaks as their decoys do. */
TEST(the_error_rate_holds)
{
    enum { COUNT = 4000, EACH = 2, TOTAL = COUNT * (1 + EACH) };
    static pk_target targets[TOTAL];
    static pk_measurement found[TOTAL];
    static double q_values[COUNT];
    pk_random random = {1};
    for (size_t i = 0; i < TOTAL; i++) {
        bool is_there = i < COUNT / 2;
        targets[i] =
            i < COUNT ? ion_at(600, 60, 2, 0).place : pk_decoy_of(&targets[i % COUNT], i / COUNT - 1);
        double late = is_there ? pk_random_normal(&random) : pk_random_uniform(&random, -10, 10);
        found[i] = (pk_measurement){1e4, targets[i].mz, 60 + late, .points = 5,
                                    .score = (float)(2.5 * is_there + pk_random_normal(&random))};
    }
    pk_arena scratch = {0};
    assert_ok(pk_rate_targets(&(pk_decoy_trial){targets, found, NULL, COUNT, EACH, WITHIN}, &scratch,
                              q_values, NULL));
    pk_arena_free(&scratch);
    double passed = 0, wrong = 0;
    for (size_t i = 0; i < COUNT; i++) {
        passed += q_values[i] <= 0.05;
        wrong += q_values[i] <= 0.05 && i >= COUNT / 2;
    }
    assert_near(wrong / passed, 0.045, 0.015);
    assert_true(passed - wrong > 0.45 * COUNT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_area_is_found_from_a_place_that_is_off),
        cmocka_unit_test(what_lies_below_the_limit_is_given_back),
        cmocka_unit_test(a_neighbour_in_time_is_left_out),
        cmocka_unit_test(another_ion_on_one_isotope_is_left_out_and_seen),
        cmocka_unit_test(the_second_isotope_of_another_ion_is_not_clean),
        cmocka_unit_test(polarity_and_voltage_must_agree),
        cmocka_unit_test(scans_out_of_order_give_the_same),
        cmocka_unit_test(a_coarse_profile_is_measured_above_its_baseline),
        cmocka_unit_test(the_error_rate_holds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
