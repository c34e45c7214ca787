#include "core/random.h"
#include "numeric/lattice_spline.h"
#include "support/check.h"

#include <math.h>

enum { WIDTH = 16, HEIGHT = 24, NODES = WIDTH * HEIGHT };

static double values[NODES], errors[NODES];
static pk_spline_point points[NODES];

static pk_lattice fit(size_t count, size_t width, size_t height)
{
    pk_arena arena = {0};
    pk_lattice lattice = {width, height, values, errors};
    assert_true(pk_fit_spline(points, count, &arena, &lattice));
    pk_arena_free(&arena);
    return lattice;
}

static double dome(double x, double y)
{
    return sin(x / 5) * cos(y / 7);
}

TEST(a_plane_is_continued_into_gaps_and_past_bad_points)
{
    size_t count = 0;
    for (size_t y = 0; y < HEIGHT; y += 3)
        for (int x = 0; x < WIDTH; x += 3)
            points[count++] = (pk_spline_point){x, y, 2 + 0.5 * x - 0.25 * y, 1};
    points[count++] = (pk_spline_point){4, 4, 1000, 0};
    pk_lattice lattice = fit(count, WIDTH, HEIGHT);
    for (size_t y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++)
            assert_near(pk_lattice_at(&lattice, x, y), 2 + 0.5 * x - 0.25 * y, 1e-3);
}

TEST(noise_is_smoothed_away_and_the_errors_say_by_how_much)
{
    static const double NOISE = 0.2;
    pk_random random = {1};
    for (size_t y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++)
            points[y * WIDTH + x] =
                (pk_spline_point){x, y, dome(x, y) + NOISE * pk_random_normal(&random), 7};
    fit(NODES, WIDTH, HEIGHT);
    double actual = 0, stated = 0;
    for (size_t i = 0; i < NODES; i++) {
        actual += pow(values[i] - dome(points[i].x, points[i].y), 2) / NODES;
        stated += errors[i] * errors[i] / NODES;
    }
    assert_true(sqrt(actual) < NOISE / 3);
    assert_near(sqrt(stated / actual), 1.3, 0.5);
}

TEST(a_curve_is_found_between_its_nodes)
{
    pk_random random = {2};
    for (size_t i = 0; i < NODES; i++) {
        double x = pk_random_uniform(&random, 0, 39);
        points[i] = (pk_spline_point){x, 0, dome(x, 0) + 0.05 * pk_random_normal(&random), 1};
    }
    pk_lattice lattice = fit(NODES, 40, 1);
    for (int step = 0; step <= 78; step++)
        assert_near(pk_lattice_at(&lattice, step / 2.0, 0), dome(step / 2.0, 0), 0.05);
}

TEST(points_on_a_diagonal_give_a_surface_that_is_level_across_it)
{
    for (size_t i = 0; i < WIDTH; i++)
        points[i] = (pk_spline_point){i, i, i, 1};
    pk_lattice lattice = fit(WIDTH, WIDTH, WIDTH);
    assert_near(pk_lattice_at(&lattice, 0, WIDTH - 1), (WIDTH - 1) / 2.0, 0.01);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_plane_is_continued_into_gaps_and_past_bad_points),
        cmocka_unit_test(noise_is_smoothed_away_and_the_errors_say_by_how_much),
        cmocka_unit_test(a_curve_is_found_between_its_nodes),
        cmocka_unit_test(points_on_a_diagonal_give_a_surface_that_is_level_across_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
