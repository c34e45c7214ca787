#include "core/random.h"
#include "numeric/order.h"
#include "support/check.h"

#include <math.h>
#include <string.h>

TEST(selection_agrees_with_sorting)
{
    pk_random random = {3};
    for (int round = 0; round < 2000; round++) {
        double values[100], sorted[100];
        size_t count = 1 + pk_random_below(&random, 100), levels = 1 + pk_random_below(&random, 200);
        for (size_t i = 0; i < count; i++)
            values[i] = (double)pk_random_below(&random, levels);
        memcpy(sorted, values, count * sizeof *values);
        pk_sort(sorted, count);
        size_t rank = pk_random_below(&random, count), below = 0;
        assert_near(pk_select(values, count, rank), sorted[rank], 0);
        assert_near(pk_median(values, count), (sorted[count / 2] + sorted[(count - 1) / 2]) / 2, 0);
        assert_near(pk_extremes(values, count).low, sorted[0], 0);
        assert_near(pk_extremes(values, count).high, sorted[count - 1], 0);
        double key = (double)pk_random_below(&random, levels + 1);
        for (size_t i = 0; i < count; i++)
            below += values[i] < key;
        assert_int_equal(pk_lower_bound(sorted, count, key), below);
    }
}

TEST(the_radix_sort_orders_keys_of_both_signs_and_is_stable)
{
    enum { MOST = 3000 };
    static pk_ranked items[MOST], spare[MOST];
    static float keys[MOST];
    pk_random random = {2};
    for (size_t count = 0; count <= MOST; count = 3 * count + 1) {
        for (uint32_t i = 0; i < count; i++) {
            keys[i] =
                ldexpf((float)pk_random_below(&random, 40) - 19.5F, (int)pk_random_below(&random, 60) - 30);
            items[i] = (pk_ranked){keys[i], i};
        }
        pk_sort_ranked(items, spare, count);
        for (size_t i = 0; i < count; i++) {
            assert_true(items[i].key == keys[items[i].index]);
            assert_true(!i || items[i - 1].key < items[i].key ||
                        (items[i - 1].key == items[i].key && items[i - 1].index < items[i].index));
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(selection_agrees_with_sorting),
        cmocka_unit_test(the_radix_sort_orders_keys_of_both_signs_and_is_stable)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
