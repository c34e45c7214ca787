#include "core/model/range.h"
#include "core/random.h"
#include "numeric/cholesky.h"
#include "numeric/nnls/nonnegative.h"
#include "support/check.h"

#include <math.h>
#include <string.h>

enum { MOST_BLOCKS = 40, MOST_ROWS = MOST_BLOCKS * PK_LANES, MOST_COLUMNS = 150, SMALL = 8 };

typedef struct example {
    size_t rows, count;
    double dense[MOST_COLUMNS][MOST_ROWS], data[MOST_ROWS], x[MOST_COLUMNS];
    pk_lanes values[MOST_COLUMNS][MOST_BLOCKS];
    float residual[MOST_ROWS];
    int32_t starts[MOST_COLUMNS][MOST_BLOCKS];
    pk_sparse_column columns[MOST_COLUMNS];
} example;

/* Combs of two peaks, like templates: they overlap, and some are nearly alike. */
static void make_example(pk_random *random, size_t blocks, size_t count, example *made)
{
    memset(made, 0, sizeof *made);
    made->rows = blocks * PK_LANES;
    made->count = count;
    for (size_t j = 0; j < count; j++) {
        double first = pk_random_uniform(random, 0, (double)made->rows - 1),
               gap = pk_random_uniform(random, 3, 20);
        double height = pk_random_below(random, 3) ? 0 : pk_random_uniform(random, 1, 20);
        pk_sparse_column *column = &made->columns[j];
        *column = (pk_sparse_column){0, made->starts[j], made->values[j]};
        for (size_t row = 0; row < made->rows; row++) {
            double value =
                exp(-pow((double)row - first, 2) / 4) + 0.6 * exp(-pow((double)row - first - gap, 2) / 4);
            if (value < 1e-3)
                continue;
            int32_t at = (int32_t)row, last = (int32_t)made->rows - PK_LANES;
            if (!column->count || column->start[column->count - 1] + PK_LANES <= at) {
                if (at > last && column->count)
                    break;
                column->start[column->count++] = at < last ? at : last;
            }
            size_t window = column->count - 1;
            made->dense[j][row] = column->value[window][at - column->start[window]] = (float)value;
            made->data[row] += height * value;
        }
    }
    for (size_t row = 0; row < made->rows; row++)
        made->data[row] = (float)(made->data[row] + pk_random_normal(random));
}

static void solve(example *made, pk_loss loss, pk_cpu_level cpu)
{
    pk_arena arena = {0};
    memset(made->x, 0, sizeof made->x);
    for (size_t row = 0; row < made->rows; row++)
        made->residual[row] = (float)made->data[row];
    pk_nonnegative_problem problem = {
        made->columns, made->count, made->rows, loss, loss == PK_SQUARED_LOSS ? 1e-4 : 1e-2, cpu};
    assert_ok(pk_solve_nonnegative(&problem, &arena, made->x, made->residual, NULL));
    pk_arena_free(&arena);
}

static double residual_at(const example *made, const double *x, size_t row)
{
    double residual = made->data[row];
    for (size_t j = 0; j < made->count; j++)
        residual -= x[j] * made->dense[j][row];
    return residual;
}

static double loss_of(const example *made, const double *x, double power)
{
    double sum = 0;
    for (size_t row = 0; row < made->rows; row++)
        sum += pow(fabs(residual_at(made, x, row)), power);
    return sum;
}

/* Least squares on a subset of the columns and rows; its loss on all rows, or infinity if it is not feasible.
 */
static double subset_loss(const example *made, unsigned columns, uint32_t rows, double power)
{
    size_t chosen[SMALL], size = 0;
    double matrix[SMALL * SMALL] = {0}, target[SMALL] = {0}, x[SMALL] = {0};
    for (size_t j = 0; j < made->count; j++)
        if (columns >> j & 1)
            chosen[size++] = j;
    for (size_t row = 0; row < made->rows; row++) {
        for (size_t a = 0; rows >> row & 1 && a < size; a++) {
            target[a] += made->dense[chosen[a]][row] * made->data[row];
            for (size_t b = 0; b <= a; b++)
                matrix[a * size + b] += made->dense[chosen[a]][row] * made->dense[chosen[b]][row];
        }
    }
    if (!pk_cholesky_factor(matrix, size))
        return INFINITY;
    pk_cholesky_solve(matrix, size, target);
    for (size_t a = 0; a < size; a++) {
        if (target[a] < 0)
            return INFINITY;
        x[chosen[a]] = target[a];
    }
    return loss_of(made, x, power);
}

TEST(least_squares_agrees_with_trying_every_subset)
{
    static example made;
    pk_random random = {1};
    for (int round = 0; round < 150; round++) {
        make_example(&random, 3, SMALL, &made);
        solve(&made, PK_SQUARED_LOSS, pk_cpu_detect());
        double best = INFINITY;
        for (unsigned columns = 0; columns < 1U << SMALL; columns++)
            best = pk_min(best, subset_loss(&made, columns, UINT32_MAX, 2));
        assert_near(loss_of(&made, made.x, 2), best, 1e-4 * best);
    }
}

/* The optimum passes through as many rows as it has positive coefficients. */
TEST(absolute_deviation_agrees_with_trying_every_vertex)
{
    static example made;
    pk_random random = {2};
    for (int round = 0; round < 20; round++) {
        make_example(&random, 2, 4, &made);
        solve(&made, PK_ABSOLUTE_LOSS, pk_cpu_detect());
        double best = INFINITY;
        for (uint32_t rows = 0; rows < 1U << made.rows; rows++)
            for (unsigned columns = 0; __builtin_popcount(rows) <= 4 && columns < 1U << made.count; columns++)
                if (__builtin_popcount(rows) == __builtin_popcount(columns))
                    best = pk_min(best, subset_loss(&made, columns, rows, 1));
        assert_near(loss_of(&made, made.x, 1), best, 1e-3 * best);
    }
}

/* Karush, Kuhn and Tucker: the gradient is zero where a coefficient is positive, and points outward
 * elsewhere. */
TEST(large_problems_meet_the_optimality_conditions_on_every_path)
{
    static example made;
    pk_random random = {3};
    for (int round = 0; round < 30; round++) {
        make_example(&random, MOST_BLOCKS, 5 * (size_t)round + 1, &made);
        double portable[MOST_COLUMNS], residual[MOST_ROWS] = {0};
        solve(&made, PK_SQUARED_LOSS, PK_CPU_PORTABLE);
        memcpy(portable, made.x, sizeof portable);
        solve(&made, PK_SQUARED_LOSS, pk_cpu_detect());
        for (size_t row = 0; row < made.rows; row++) {
            residual[row] = residual_at(&made, made.x, row);
            assert_near(made.residual[row], residual[row], 1e-3);
        }
        for (size_t j = 0; j < made.count; j++) {
            double gradient = 0;
            for (size_t row = 0; row < made.rows; row++)
                gradient += made.dense[j][row] * residual[row];
            assert_true(made.x[j] >= 0 && gradient < 1e-3 && (made.x[j] == 0 || gradient > -1e-3));
            assert_near(made.x[j], portable[j], 0);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(least_squares_agrees_with_trying_every_subset),
        cmocka_unit_test(absolute_deviation_agrees_with_trying_every_vertex),
        cmocka_unit_test(large_problems_meet_the_optimality_conditions_on_every_path),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
