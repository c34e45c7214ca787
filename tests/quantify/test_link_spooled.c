/* Linking in slabs against linking in memory. */
#include "core/random.h"
#include "quantify/normalise.h"
#include "run/maps/link_spooled.h"
#include "support/check.h"

#include <math.h>

enum { MAPS = 6, IONS = 3000 };

static void fill(pk_feature_map *maps)
{
    pk_random random = {1};
    for (int ion = 0; ion < IONS; ion++) {
        double mz = pk_random_uniform(&random, 500, 510), rt = pk_random_uniform(&random, 0, 3000);
        for (int map = 0; map < MAPS; map++) {
            pk_feature feature =
                pk_feature_at(mz * (1 + 1e-6 * pk_random_normal(&random)), rt + pk_random_normal(&random),
                              (1 + map) * exp(10 + pk_random_normal(&random)));
            feature.charge = 1 + ion % 3;
            if (pk_random_uniform(&random, 0, 1) < 0.7)
                assert_ok(pk_feature_map_add(&maps[map], &feature, NULL));
        }
    }
}

static void assert_same_rows(const pk_consensus *a, const pk_consensus *b)
{
    assert_int_equal(a->row_count, b->row_count);
    for (size_t row = 0; row < a->row_count; row++) {
        double own[MAPS], theirs[MAPS];
        assert_true(a->rows[row].mz == b->rows[row].mz && a->rows[row].charge == b->rows[row].charge);
        pk_consensus_intensities(a, &a->rows[row], own);
        pk_consensus_intensities(b, &b->rows[row], theirs);
        for (int map = 0; map < MAPS; map++)
            assert_true(isnan(own[map]) ? isnan(theirs[map]) : fabs(own[map] / theirs[map] - 1) < 1e-12);
    }
}

static void check(size_t least_maps, pk_normalisation normalisation)
{
    const pk_feature_tolerance within = {{6, PK_PPM}, 6};
    pk_feature_map held[MAPS] = {{0}}, spooled[MAPS] = {{0}};
    fill(held);
    fill(spooled);
    pk_map_spool *spool;
    assert_ok(pk_map_spool_new(MAPS, &spool, NULL));
    for (size_t map = MAPS; map-- > 0;)
        assert_ok(pk_map_spool_put(spool, map, &spooled[map], NULL));
    pk_consensus whole = {held, .map_count = MAPS}, in_slabs = {spooled, .map_count = MAPS};
    assert_ok(pk_link_maps(&whole, within, least_maps, NULL));
    assert_ok(pk_link_spooled_maps(spool, &in_slabs, within, least_maps, 100, NULL));
    assert_ok(pk_normalise(&whole, normalisation, NULL));
    assert_ok(pk_normalise(&in_slabs, normalisation, NULL));
    assert_true(whole.row_count > IONS / 2);
    assert_same_rows(&whole, &in_slabs);
    pk_consensus_free(&whole);
    pk_consensus_free(&in_slabs);
    pk_map_spool_free(spool);
    for (int map = 0; map < MAPS; map++)
        pk_feature_map_free(&held[map]);
}

TEST(the_ends_of_slabs_split_no_row)
{
    check(1, PK_NORMALISE_NONE);
    check(1, PK_NORMALISE_MEDIAN);
}

TEST(dropped_rows_still_count_in_the_totals)
{
    check(4, PK_NORMALISE_TOTAL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_ends_of_slabs_split_no_row),
        cmocka_unit_test(dropped_rows_still_count_in_the_totals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
