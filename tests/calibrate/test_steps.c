#include "calibrate/plate.h"
#include "chem/mass.h"
#include "chem/peptides/mass_rule.h"
#include "numeric/order.h"
#include "simulate/sequences.h"
#include "support/check.h"

#include <math.h>

enum { PEAKS = 60 };

static double random_peptide(pk_random *random)
{
    pk_formula formula = pk_random_composition(random, pk_random_uniform(random, 800, 3000));
    return pk_ion_mz(pk_formula_mass(&formula), 1, PK_POSITIVE);
}

static double corrected(pk_correction correction, double mz)
{
    return mz + pk_correction_at(correction, mz);
}

TEST(names_give_places)
{
    static const struct {
        const char *name;
        int row, column;
    } CASES[] = {{"A1", 0, 0},        {"a01", 0, 0},      {"0_P24", 15, 23}, {"0_B3/1/1SRef", 1, 2},
                 {"p2:AF48", 31, 47}, {"scan=1", -1, -1}, {"A0", -1, -1},    {"A49", -1, -1},
                 {"A1b", -1, -1},     {"gel3", -1, -1},   {"", -1, -1},      {"A99999999999", -1, -1}};
    for (size_t i = 0; i < PK_COUNT(CASES); i++) {
        pk_spot spot;
        pk_place_spot(CASES[i].name, false, &spot);
        assert_int_equal(spot.row, CASES[i].row);
        assert_int_equal(spot.column, CASES[i].column);
    }
}

TEST(composing_is_one_correction_after_the_other)
{
    pk_correction first = {0.3, 4e-4, 2e-8}, second = {-0.2, -3e-4, -1e-8}, line = {0.3, 4e-4, 0};
    assert_near(corrected(pk_compose(first, second), 3000), corrected(second, corrected(first, 3000)), 1e-4);
    assert_near(corrected(pk_compose(line, second), 3000), corrected(second, corrected(line, 3000)), 1e-10);
    assert_near(corrected(pk_invert(line), corrected(line, 3000)), 3000, 1e-10);
}

TEST(the_line_is_found_among_mostly_false_matches)
{
    pk_random random = {1};
    pk_correction truth = {-0.1, 2e-4, 0};
    for (int trial = 0; trial < 20; trial++) {
        pk_mass_match matches[12];
        for (int i = 0; i < 12; i++) {
            double mz = 800 + 200 * i, off = pk_random_uniform(&random, 0.1, 0.9) * (i % 2 ? 1 : -1);
            matches[i] =
                (pk_mass_match){mz, pk_correction_at(truth, mz) + (i % 5 % 3 == 0 ? 0 : off), 0.005, 1};
        }
        pk_line_fit fit = pk_fit_matches(matches, 12, (pk_line_model){0});
        assert_int_equal(fit.matched, 5);
        assert_near(fit.correction.c0, truth.c0, 1e-9);
        assert_near(fit.correction.c1, truth.c1, 1e-12);
    }
}

TEST(a_short_range_gives_only_a_scale)
{
    pk_mass_match matches[] = {{1000, 0.1, 0.015, 1}, {1150, 0.1, 0.015, 1}};
    pk_line_fit fit = pk_fit_matches(matches, 2, (pk_line_model){0});
    assert_true(fit.correction.c0 == 0);
    assert_near(fit.correction.c1, 93e-6, 1e-6);
}

TEST(the_relative_model_is_a_line_in_ppm)
{
    pk_mass_match matches[] = {{1000, 0.1, 0.015, 1}, {2000, 0.22, 0.015, 1}, {3000, 0.36, 0.015, 1}};
    pk_line_fit fit = pk_fit_matches(matches, 3, (pk_line_model){.relative = true});
    assert_near(fit.correction.c1, 90e-6, 1e-12);
    assert_near(fit.correction.c2, 1e-8, 1e-15);
}

TEST(the_rule_undoes_large_errors_and_refuses_other_masses)
{
    pk_random random = {2};
    int refused = 0;
    for (int trial = 0; trial < 50; trial++) {
        double mz[PEAKS], scale = 1 + pk_random_uniform(&random, -1e-3, 1e-3);
        pk_mass_match matches[PEAKS];
        for (int i = 0; i < PEAKS; i++)
            mz[i] = i % 6 ? random_peptide(&random) * scale + 0.1 : pk_random_uniform(&random, 800, 3000);
        pk_sort(mz, PEAKS);
        pk_line_fit fit = pk_fit_mass_rule((pk_masses){mz, PEAKS}, PK_POSITIVE, matches);
        assert_near(corrected(fit.correction, 1800 * scale + 0.1), 1800,
                    4 * fit.uncertainty + PK_PEPTIDE_OFFSET_ERROR);
        assert_true(fit.uncertainty < 0.02);

        for (int i = 0; i < PEAKS; i++)
            mz[i] = pk_random_uniform(&random, 800, 3000);
        pk_sort(mz, PEAKS);
        refused += pk_fit_mass_rule((pk_masses){mz, PEAKS}, PK_POSITIVE, matches).matched == 0;
    }
    assert_in_range(refused, 47, 50);
}

TEST(ubiquitous_masses_stand_out_from_the_rules_clusters)
{
    enum { LISTS = 200, EACH = 42 };
    static double mz[LISTS * EACH];
    pk_random random = {3};
    size_t count = 0;
    for (int list = 0; list < LISTS; list++) {
        mz[count++] = 842.51 + 0.01 * pk_random_normal(&random);
        if (list % 5 == 0)
            mz[count++] = 843.5 + 0.01 * pk_random_normal(&random);
        for (int i = 2; i < EACH; i++)
            mz[count++] = random_peptide(&random);
    }
    pk_sort(mz, count);
    pk_arena arena = {0};
    pk_clusters clusters;
    assert_true(pk_find_clusters((pk_masses){mz, count}, PK_UBIQUITOUS_REACH, &arena, &clusters));
    pk_keep_ubiquitous(&clusters, LISTS, PK_UBIQUITOUS_SHARE);
    assert_in_range(clusters.count, 2, 6);
    const pk_cluster *trypsin = pk_cluster_near(&clusters, 842.5, 0.1);
    assert_non_null(trypsin);
    assert_near(trypsin ? trypsin->mz : 0, 842.51, 0.003);
    assert_non_null(pk_cluster_near(&clusters, 843.45, 0.1));
    assert_null(pk_cluster_near(&clusters, 843, 0.1));
    pk_arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_give_places),
        cmocka_unit_test(composing_is_one_correction_after_the_other),
        cmocka_unit_test(the_line_is_found_among_mostly_false_matches),
        cmocka_unit_test(a_short_range_gives_only_a_scale),
        cmocka_unit_test(the_relative_model_is_a_line_in_ppm),
        cmocka_unit_test(the_rule_undoes_large_errors_and_refuses_other_masses),
        cmocka_unit_test(ubiquitous_masses_stand_out_from_the_rules_clusters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
