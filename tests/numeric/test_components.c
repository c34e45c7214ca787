#include "numeric/components.h"
#include "support/check.h"

#include <math.h>

/* Waves of different frequencies are orthogonal, so these are the components by construction. */
TEST(known_components_are_found_in_order)
{
    enum { ROWS = 16, COLUMNS = 12, WANTED = 3 };
    static const double SIZES[WANTED] = {3, 2, 1};
    double matrix[ROWS * COLUMNS], scores[WANTED * ROWS], shares[WANTED];
    for (int row = 0; row < ROWS; row++) {
        for (int column = 0; column < COLUMNS; column++) {
            matrix[row * COLUMNS + column] = 7 * column;
            for (int k = 1; k <= WANTED; k++)
                matrix[row * COLUMNS + column] +=
                    SIZES[k - 1] * cos(2 * M_PI * k * row / ROWS) * sin(2 * M_PI * k * column / COLUMNS);
        }
    }
    pk_arena arena = {0};
    assert_true(pk_principal_components(matrix, ROWS, COLUMNS, WANTED, &arena, scores, shares));
    for (int k = 0; k < WANTED; k++) {
        assert_near(shares[k], SIZES[k] * SIZES[k] / 14, 1e-6);
        for (int row = 0; row < ROWS; row++)
            assert_near(fabs(scores[k * ROWS + row]),
                        SIZES[k] * sqrt(COLUMNS / 2.0) * fabs(cos(2 * M_PI * (k + 1) * row / ROWS)), 1e-3);
    }
    pk_arena_free(&arena);
}

TEST(equal_rows_have_no_components)
{
    double matrix[] = {1, 2, 1, 2}, scores[4], shares[2];
    pk_arena arena = {0};
    assert_true(pk_principal_components(matrix, 2, 2, 2, &arena, scores, shares));
    assert_true(shares[0] == 0 && shares[1] == 0 && scores[0] == 0 && scores[3] == 0);
    pk_arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_components_are_found_in_order),
        cmocka_unit_test(equal_rows_have_no_components),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
