/* Runs of a few ions with Gaussian elution, whose areas are known by calculation. */
#include "core/random.h"
#include "quantify/features/finder.h"
#include "support/check.h"

#include <math.h>
#include <stdlib.h>

static const double SIGMA = 4, LIMIT = 100;

typedef struct ion {
    double mz, rt, height; /* of all isotopes together; without a time it is always there */
    int charge;
    double faims;
} ion;

typedef struct point {
    double mz, intensity;
} point;

static int by_mz(const void *a, const void *b)
{
    return (((const point *)a)->mz > ((const point *)b)->mz) -
           (((const point *)a)->mz < ((const point *)b)->mz);
}

/* Isotopes by Poisson's law, which is near to averagine but not the same. Peaks within 3 ppm merge. */
static void record(const ion *ions, size_t count, pk_random *random, pk_spectrum *scan)
{
    point points[256];
    size_t n = 0;
    for (const ion *one = ions; one < ions + count; one++) {
        double mean = one->mz * abs(one->charge) / 1850,
               v = isnan(one->rt) ? 0 : (scan->rt - one->rt) / SIGMA;
        double height = one->height * exp(-v * v / 2 - mean);
        bool is_shown =
            (one->charge < 0) == (scan->polarity == PK_NEGATIVE) && one->faims == scan->faims_voltage;
        for (int k = 0; is_shown && k < 8; k++) {
            height *= k ? mean / k : 1;
            if (height > LIMIT)
                points[n++] =
                    (point){(one->mz + k * 1.003 / abs(one->charge)) * (1 + 3e-7 * pk_random_normal(random)),
                            height * (1 + 0.03 * pk_random_normal(random))};
        }
    }
    for (int noise = 0; noise < 30; noise++)
        points[n++] = (point){pk_random_uniform(random, 300, 1500), LIMIT * pk_random_uniform(random, 1, 2)};
    qsort(points, n, sizeof *points, by_mz);
    assert_ok(pk_spectrum_resize(scan, n, NULL));
    scan->count = 0;
    for (size_t i = 0; i < n; i++) {
        if (i && points[i].mz < points[i - 1].mz * (1 + 3e-6)) {
            scan->intensity[scan->count - 1] += points[i].intensity;
            continue;
        }
        scan->mz[scan->count] = points[i].mz;
        scan->intensity[scan->count++] = points[i].intensity;
    }
}

typedef struct method {
    int scans;
    pk_elution_model model;
    bool switches, backwards;
} method;

/* Every ion that elutes has its feature, and there is no other. */
static void check_run(const ion *ions, size_t count, method run, double intensity_error)
{
    pk_feature_finder finder = {.options = {1, 8, run.model, .min_quality = 0.5, .threads = 1}};
    pk_random random = {1};
    pk_spectrum scan = {0};
    for (int i = 0; i < run.scans; i++) {
        pk_spectrum_clear(&scan);
        scan.rt = 0.5 * (run.backwards ? run.scans - i : i);
        scan.polarity = run.switches && i % 3 == 1 ? PK_NEGATIVE : PK_POSITIVE;
        scan.faims_voltage = run.switches && i % 3 == 2 ? -45 : 0;
        record(ions, count, &random, &scan);
        assert_ok(pk_finder_add(&finder, &scan, NULL));
        assert_true(run.backwards || finder.series->sweep.window.count < 2000);
    }
    pk_feature_map map = {0};
    assert_ok(pk_finder_finish(&finder, &map, NULL));
    size_t eluting = 0;
    for (const ion *one = ions; one < ions + count; one++) {
        int found = 0;
        for (const pk_feature *feature = map.features; feature < map.features + map.count; feature++) {
            if (fabs(feature->mz - one->mz) < 2e-3 && fabs(feature->rt - one->rt) < 1.5 &&
                feature->charge == one->charge &&
                (isnan(feature->faims) ? 0 : feature->faims) == one->faims) {
                assert_near(feature->intensity / (one->height * SIGMA * sqrt(2 * M_PI)), 1, intensity_error);
                assert_true(feature->rt_start < one->rt && one->rt < feature->rt_end &&
                            feature->quality > 0.9);
                found++;
            }
        }
        assert_int_equal(found, !isnan(one->rt));
        eluting += (size_t)found;
    }
    assert_int_equal(map.count, eluting);
    pk_feature_map_free(&map);
    pk_spectrum_free(&scan);
    pk_finder_free(&finder);
}

TEST(intensity_is_the_area_of_all_isotopes_even_below_the_limit)
{
    const ion ions[] = {
        {500.3, 30, 1e6, 1, 0}, {700.4, 40, 1e5, 2, 0}, {900.5, 50, 1e5, 5, 0}, {800.4, 60, 1500, 3, 0}};
    check_run(ions, 4, (method){200, PK_BI_GAUSSIAN, false, false}, 0.1);
    check_run(ions, 4, (method){200, PK_ELUTION_EMG, false, false}, 0.1);
}

TEST(overlapping_patterns_are_separated)
{
    const ion ions[] = {{600.3, 40, 1e6, 2, 0},
                        {600.3 + 1.003 / 3, 42, 5e5, 3, 0},
                        {800.4, 60, 1e6, 1, 0},
                        {800.4 + 2.006, 60, 5e5, 2, 0}};
    check_run(ions, 4, (method){200, PK_BI_GAUSSIAN, false, false}, 0.1);
}

TEST(isomers_are_separated_with_or_without_a_valley)
{
    const ion ions[] = {{600.3, 30, 1e6, 2, 0},
                        {600.3, 48, 6e5, 2, 0},
                        {700.3, 50, 1e6, 2, 0},
                        {700.3, 61, 4e5, 2, 0},
                        {800.3, 50, 1e6, 2, 0}};
    check_run(ions, 5, (method){200, PK_BI_GAUSSIAN, false, false}, 0.15);
}

TEST(a_background_ion_is_no_feature)
{
    const ion ions[] = {{445.12, NAN, 1e5, 1, 0}, {519.14, NAN, 600, 1, 0}, {600.3, 50, 1e5, 2, 0}};
    check_run(ions, 3, (method){600, PK_BI_GAUSSIAN, false, false}, 0.05);
}

TEST(polarities_and_voltages_are_traced_apart)
{
    const ion ions[] = {{600.3, 50, 1e6, 2, 0}, {600.3, 52, 1e5, -2, 0}, {600.3, 48, 1e4, 2, -45}};
    check_run(ions, 3, (method){200, PK_BI_GAUSSIAN, true, false}, 0.05);
}

TEST(windows_neither_lose_nor_repeat_a_feature)
{
    ion ions[1000];
    for (size_t i = 0; i < PK_COUNT(ions); i++)
        ions[i] = (ion){400 + 7.13 * (double)(i % 100), 30 + 1.9 * (double)i, 1e4, 2, 0};
    check_run(ions, 1000, (method){4000, PK_BI_GAUSSIAN, false, false}, 0.06);
    check_run(ions, 200, (method){900, PK_BI_GAUSSIAN, false, true}, 0.06);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(intensity_is_the_area_of_all_isotopes_even_below_the_limit),
        cmocka_unit_test(overlapping_patterns_are_separated),
        cmocka_unit_test(isomers_are_separated_with_or_without_a_valley),
        cmocka_unit_test(a_background_ion_is_no_feature),
        cmocka_unit_test(polarities_and_voltages_are_traced_apart),
        cmocka_unit_test(windows_neither_lose_nor_repeat_a_feature),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
