#include "core/model/range.h"
#include "core/random.h"
#include "numeric/cholesky.h"
#include "numeric/levenberg.h"
#include "numeric/robust_fit.h"
#include "support/check.h"

#include <math.h>

TEST(cholesky_solves)
{
    double matrix[] = {4, 0, 2, 3}, vector[] = {8, 8}, indefinite[] = {1, 0, 2, 1};
    assert_true(pk_cholesky_factor(matrix, 2));
    pk_cholesky_solve(matrix, 2, vector);
    assert_near(vector[0], 1, 1e-12);
    assert_near(vector[1], 2, 1e-12);
    assert_false(pk_cholesky_factor(indefinite, 2));
}

static bool rosenbrock(const void *context, const double *p, pk_normal_equations *equations)
{
    (void)context;
    pk_normal_equations_add(equations, -10 * (p[1] - p[0] * p[0]), (double[]){-20 * p[0], 10});
    pk_normal_equations_add(equations, 1 - p[0], (double[]){1, 0});
    return true;
}

TEST(levenberg_follows_the_banana_valley)
{
    double parameters[] = {-1.2, 1};
    assert_near(pk_levenberg(rosenbrock, NULL, parameters, 2, 1e-12, 200), 0, 1e-12);
    assert_near(parameters[0], 1, 1e-6);
    assert_near(parameters[1], 1, 1e-6);
}

/* The best line passes through two of the points. */
TEST(absolute_deviation_agrees_with_trying_every_pair)
{
    enum { COUNT = 15 };
    pk_random random = {7};
    for (int round = 0; round < 50; round++) {
        double x[COUNT], y[COUNT], line[2], best = INFINITY;
        for (size_t i = 0; i < COUNT; i++) {
            x[i] = pk_random_uniform(&random, -1, 1);
            y[i] = 2 + 3 * x[i] + pk_random_normal(&random) * (i % 5 ? 0.1 : 10);
        }
        for (size_t a = 0; a < COUNT; a++) {
            for (size_t b = 0; b < a; b++) {
                double loss = 0;
                for (size_t i = 0; i < COUNT; i++)
                    loss += fabs(y[i] - y[a] - (x[i] - x[a]) * (y[b] - y[a]) / (x[b] - x[a]));
                best = pk_min(best, loss);
            }
        }
        assert_near(pk_fit_absolute(x, y, NULL, COUNT, 2, line), best, 0.005 * best);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cholesky_solves),
        cmocka_unit_test(levenberg_follows_the_banana_valley),
        cmocka_unit_test(absolute_deviation_agrees_with_trying_every_pair),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
