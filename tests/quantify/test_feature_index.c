#include "core/random.h"
#include "quantify/feature_index.h"
#include "support/check.h"

#include <math.h>

enum { FEATURES = 600 };

typedef struct visits {
    int count[FEATURES];
    size_t total;
} visits;

static void note_visit(void *context, pk_indexed_feature *point, double distance)
{
    visits *seen = context;
    assert_true(distance <= 2);
    seen->count[point->member.feature]++;
    seen->total++;
}

TEST(a_search_agrees_with_trying_every_feature_that_is_left)
{
    static const pk_feature_tolerance CASES[] = {
        {{2000, PK_PPM}, 20}, {{3, PK_DALTON}, INFINITY}, {{900, PK_DALTON}, 1}};
    pk_random random = {1};
    for (const pk_feature_tolerance *within = CASES; within < CASES + PK_COUNT(CASES); within++) {
        pk_feature features[FEATURES];
        bool removed[FEATURES] = {false};
        for (size_t i = 0; i < FEATURES; i++)
            features[i] =
                pk_feature_at(pk_random_uniform(&random, 480, 540), pk_random_uniform(&random, 0, 100), 1);
        pk_arena arena = {0};
        pk_feature_index by_position;
        assert_ok(pk_feature_index_build(&(pk_feature_map){.features = features, .count = FEATURES}, 1,
                                         within->mz, &arena, &by_position, NULL));
        for (int round = 0; round < 2 * FEATURES; round++) {
            double mz = pk_random_uniform(&random, 470, 550), rt = pk_random_uniform(&random, -10, 110);
            visits seen = {0};
            pk_feature_index_search(&by_position, mz, rt, *within, SIZE_MAX, note_visit, &seen);
            for (size_t i = 0; i < FEATURES; i++) {
                double reach = pk_max(fabs(features[i].mz - mz) / pk_tolerance_at(within->mz, mz),
                                      fabs(features[i].rt - rt) / within->rt);
                if (fabs(reach - 1) > 1e-4)
                    assert_int_equal(seen.count[i], reach < 1 && !removed[i]);
            }
            pk_indexed_feature *point = &by_position.points[1 + pk_random_below(&random, FEATURES)];
            if (!pk_feature_index_is_removed(point)) {
                removed[point->member.feature] = true;
                pk_feature_index_remove(&by_position, point);
            }
        }
        pk_arena_free(&arena);
    }
}

TEST(in_a_dense_region_the_nearest_in_time_are_visited)
{
    pk_feature features[FEATURES];
    for (size_t i = 0; i < FEATURES; i++)
        features[i] = pk_feature_at(600, (double)i, 1);
    pk_feature_tolerance within = {{10, PK_PPM}, 1000};
    pk_arena arena = {0};
    pk_feature_index by_position;
    assert_ok(pk_feature_index_build(&(pk_feature_map){.features = features, .count = FEATURES}, 1, within.mz,
                                     &arena, &by_position, NULL));
    visits seen = {0};
    pk_feature_index_search(&by_position, 600, 99.5, within, 5, note_visit, &seen);
    assert_int_equal(seen.total, 10);
    assert_true(seen.count[95] && seen.count[104]);
    pk_arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_search_agrees_with_trying_every_feature_that_is_left),
        cmocka_unit_test(in_a_dense_region_the_nearest_in_time_are_visited),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
