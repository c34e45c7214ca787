#include "core/random.h"
#include "quantify/align/align.h"
#include "quantify/link.h"
#include "support/check.h"

#include <math.h>

static double bent(double rt)
{
    return 200 + 1.3 * rt + 40 * sin(rt / 400);
}

static double curved(double rt)
{
    return 5 + rt + 2e-5 * rt * rt;
}

static double straight(double rt)
{
    return -30 + 0.9 * rt;
}

TEST(each_model_finds_its_curve_among_false_pairs)
{
    enum { PAIRS = 1000 };
    static const struct {
        pk_warp_model model;
        double (*truth)(double);
    } CASES[] = {{PK_WARP_LINEAR, straight},
                 {PK_WARP_QUADRATIC, curved},
                 {PK_WARP_PIECEWISE, bent},
                 {PK_WARP_SMOOTH, bent}};
    pk_random random = {1};
    pk_arena arena = {0};
    for (size_t c = 0; c < PK_COUNT(CASES); c++) {
        double from[PAIRS], to[PAIRS];
        for (size_t i = 0; i < PAIRS; i++) {
            from[i] = pk_random_uniform(&random, 0, 3000);
            to[i] = CASES[c].truth(from[i]) +
                    (i % 4 ? pk_random_normal(&random) : pk_random_uniform(&random, -100, 500));
        }
        pk_polyline curve = {0};
        pk_axis_fit fit;
        assert_ok(pk_fit_axis(from, to, PAIRS, CASES[c].model, &arena, &curve, &fit, NULL));
        for (int rt = 50; rt < 3000; rt += 50)
            assert_near(pk_polyline_at(&curve, rt), CASES[c].truth(rt), 1);
        pk_polyline_free(&curve);
    }
    pk_arena_free(&arena);
}

TEST(pairs_that_scatter_as_far_as_they_span_are_only_shifted)
{
    enum { PAIRS = 200 };
    pk_random random = {1};
    pk_arena arena = {0};
    double from[PAIRS], to[PAIRS];
    for (size_t i = 0; i < PAIRS; i++) {
        double rt = pk_random_uniform(&random, 0, 10);
        from[i] = rt + 15 * pk_random_normal(&random);
        to[i] = rt + 80 + 15 * pk_random_normal(&random);
    }
    pk_polyline curve = {0};
    pk_axis_fit fit;
    assert_ok(pk_fit_axis(from, to, PAIRS, PK_WARP_SMOOTH, &arena, &curve, &fit, NULL));
    assert_int_equal(fit.model, PK_WARP_SHIFT);
    assert_near(pk_polyline_at(&curve, 100), 180, 5);
    pk_polyline_free(&curve);
    pk_arena_free(&arena);
}

TEST(a_warp_rises_whatever_the_pairs)
{
    pk_random random = {2};
    pk_arena arena = {0};
    for (size_t count = 1; count < 100; count += 3) {
        double from[100], to[100];
        for (size_t i = 0; i < count; i++) {
            from[i] = (double)pk_random_below(&random, 1 + count / 4);
            to[i] = pk_random_uniform(&random, 0, 100) - 5 * from[i];
        }
        pk_polyline curve = {0};
        pk_axis_fit fit;
        assert_ok(pk_fit_axis(from, to, count, PK_WARP_SHIFT + count % 5, &arena, &curve, &fit, NULL));
        for (int x = -20; x < 200; x++)
            assert_true(pk_polyline_at(&curve, x / 4.0) < pk_polyline_at(&curve, (x + 1) / 4.0));
        pk_polyline_free(&curve);
    }
    pk_arena_free(&arena);
}

/* Ion `id` is the same in every map. Masses cluster, as those of peptides do. */
static void add_ions(pk_feature_map *map, uint64_t first, size_t count, double (*warp)(double), double ppm,
                     double ppm_sigma, pk_random *noise)
{
    for (uint64_t id = first; id < first + count; id++) {
        pk_random ion = {id * 7919};
        int charge = 1 + (int)pk_random_below(&ion, 3);
        double mz =
            (floor(pk_random_uniform(&ion, 400, 1200) * charge) * 1.0005 + 0.05 * pk_random_normal(&ion)) /
            charge;
        double rt = pk_random_uniform(&ion, 0, 3000);
        pk_feature feature =
            pk_feature_at(mz * (1 + 1e-6 * (ppm + ppm_sigma * pk_random_normal(noise))),
                          (warp ? warp(rt) : rt) + pk_random_normal(noise), exp(2 * pk_random_normal(&ion)));
        feature.id = id;
        feature.charge = charge;
        assert_ok(pk_feature_map_add(map, &feature, NULL));
    }
}

static void check_matching(size_t shared, double ppm, double ppm_sigma)
{
    pk_random noise = {3};
    pk_feature_map moving = {0}, reference = {0};
    add_ions(&moving, 0, 2000, NULL, 0, ppm_sigma, &noise);
    add_ions(&reference, 2000 - shared, 2000, bent, ppm, ppm_sigma, &noise);
    pk_arena arena = {0};
    pk_pairs pairs = {0};
    assert_ok(pk_match_maps(&moving, &reference, PK_MATCH_HASHING, &(pk_feature_tolerance){0}, &arena, &pairs,
                            NULL));
    size_t right = 0;
    for (size_t i = 0; i < pairs.moving.count; i++)
        right += pairs.moving.features[i].id == pairs.reference.features[i].id;
    assert_true(right >= 0.95 * shared);
    assert_true(pairs.moving.count <= 1.1 * right);
    pk_pairs_free(&pairs);
    pk_arena_free(&arena);
    pk_feature_map_free(&moving);
    pk_feature_map_free(&reference);
}

TEST(hashing_sees_through_stretch_bend_and_miscalibration)
{
    check_matching(1600, 0, 1);
    check_matching(200, 30, 2);
    check_matching(1000, -100, 50);
}

TEST(unrelated_maps_have_no_pairs)
{
    check_matching(0, 0, 1);
}

TEST(the_reference_is_the_map_that_shares_most_and_not_the_largest)
{
    pk_random noise = {4};
    pk_feature_map maps[4] = {{0}};
    add_ions(&maps[0], 5000, 900, NULL, 0, 1, &noise);
    add_ions(&maps[1], 0, 200, NULL, 0, 1, &noise);
    add_ions(&maps[2], 0, 400, NULL, 0, 1, &noise);
    add_ions(&maps[3], 200, 200, NULL, 0, 1, &noise);
    size_t reference;
    assert_ok(pk_choose_reference(maps, 4, &reference, NULL));
    assert_int_equal(reference, 2);
    for (size_t i = 0; i < 4; i++)
        pk_feature_map_free(&maps[i]);
}

TEST(linking_gives_each_ion_one_row)
{
    enum { MAPS = 12, IONS = 1000, STEP = 20 };
    pk_random noise = {5};
    pk_feature_map maps[MAPS] = {{0}};
    for (size_t m = 0; m < MAPS; m++)
        add_ions(&maps[m], STEP * m, IONS, NULL, 0, 2, &noise);
    pk_consensus table = {maps, .map_count = MAPS};
    pk_feature_tolerance within = {0};
    double drift;
    assert_ok(pk_estimate_link_tolerance(maps, MAPS, &within, &drift, NULL));
    assert_near(drift, 0, 0);
    assert_ok(pk_link_maps(&table, within, 1, NULL));
    assert_int_equal(table.row_count, IONS + STEP * (MAPS - 1));
    assert_int_equal(table.member_count, MAPS * IONS);
    for (const pk_consensus_row *row = table.rows; row < table.rows + table.row_count; row++)
        for (size_t i = row->first + 1; i < row->first + row->count; i++)
            assert_int_equal(pk_member_feature(&table, table.members[i])->id,
                             pk_member_feature(&table, table.members[i - 1])->id);
    pk_consensus_free(&table);
    for (size_t m = 0; m < MAPS; m++)
        pk_feature_map_free(&maps[m]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_model_finds_its_curve_among_false_pairs),
        cmocka_unit_test(pairs_that_scatter_as_far_as_they_span_are_only_shifted),
        cmocka_unit_test(a_warp_rises_whatever_the_pairs),
        cmocka_unit_test(hashing_sees_through_stretch_bend_and_miscalibration),
        cmocka_unit_test(unrelated_maps_have_no_pairs),
        cmocka_unit_test(the_reference_is_the_map_that_shares_most_and_not_the_largest),
        cmocka_unit_test(linking_gives_each_ion_one_row),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
