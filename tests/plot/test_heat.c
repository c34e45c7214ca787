#include "core/random.h"
#include "plot/heat.h"
#include "support/check.h"

#include <math.h>

enum { SCANS = 2 * PK_HEAT_ROWS + 500, COLUMNS = 60, ROWS = 50, SPIKES = 12 };

/* Each spike is in the middle of a pixel of its own. The first scan is narrow, so the bins merge both ways.
 */
static void spikes_keep_their_place_while_cells_merge(void **state)
{
    (void)state;
    static float picture[ROWS][COLUMNS], expected[ROWS][COLUMNS];
    static pk_heat heat = {.mz_window = {-INFINITY, INFINITY}, .time_window = {-INFINITY, INFINITY}};
    const pk_range time = {0, SCANS}, mz = {200, 1200};
    pk_random random = {3};
    for (size_t scan = 0, spike = 0; scan < SCANS; scan++) {
        double at[] = {700, 700.5}, height[] = {0, 0};
        size_t count = 2, column = spike * COLUMNS / SPIKES;
        if (scan == (size_t)(((double)column + 0.5) * SCANS / COLUMNS)) {
            size_t row = pk_random_below(&random, ROWS);
            at[0] = mz.high - ((double)row + 0.5) * (mz.high - mz.low) / ROWS;
            height[0] = expected[row][column] = (float)++spike;
            count = 1;
        }
        assert_int_equal(pk_heat_add(&heat, (double)scan, (pk_points){at, height, count}, NULL), PK_OK);
    }
    assert_int_equal(heat.scans_per_row, 4);
    pk_heat_sample(&heat, time, mz, COLUMNS, ROWS, picture[0]);
    assert_memory_equal(picture, expected, sizeof picture);
    pk_heat_free(&heat);
}

static void few_scans_leave_no_gaps(void **state)
{
    (void)state;
    static pk_heat heat = {.mz_window = {-INFINITY, INFINITY}, .time_window = {-INFINITY, INFINITY}};
    float picture[COLUMNS];
    for (int scan = 0; scan < 3; scan++) {
        pk_points points = {(double[]){500}, (double[]){scan + 1}, 1};
        assert_int_equal(pk_heat_add(&heat, scan, points, NULL), PK_OK);
    }
    pk_heat_sample(&heat, (pk_range){0, 2}, (pk_range){499, 501}, COLUMNS, 1, picture);
    for (int column = 0; column < COLUMNS; column++)
        assert_int_equal(lroundf(picture[column]), 1 + lround((column + 0.5) * 2 / COLUMNS));
    pk_heat_free(&heat);
}

static void a_short_time_of_a_long_run_shows_each_scan(void **state)
{
    (void)state;
    static pk_heat heat = {.mz_window = {-INFINITY, INFINITY}, .time_window = {2999.5, 2999.5 + COLUMNS}};
    float picture[COLUMNS];
    for (int scan = 0; scan < SCANS; scan++)
        assert_int_equal(pk_heat_add(&heat, scan, (pk_points){(double[]){500}, (double[]){scan}, 1}, NULL),
                         PK_OK);
    pk_heat_sample(&heat, heat.time_window, (pk_range){499, 501}, COLUMNS, 1, picture);
    for (int column = 0; column < COLUMNS; column++)
        assert_int_equal(lroundf(picture[column]), 3000 + column);
    pk_heat_free(&heat);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(spikes_keep_their_place_while_cells_merge),
                                       cmocka_unit_test(few_scans_leave_no_gaps),
                                       cmocka_unit_test(a_short_time_of_a_long_run_shows_each_scan)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
