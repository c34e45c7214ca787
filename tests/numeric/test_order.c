#include "core/random.h"
#include "numeric/order.h"
#include "support/check.h"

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

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(selection_agrees_with_sorting)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
