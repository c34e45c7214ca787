#include "core/random.h"
#include "deisotope/templates/group_fit.h"
#include "numeric/cholesky.h"
#include "support/check.h"

#include <math.h>
#include <string.h>

enum { WINDOWS = 4, CELLS = 64 };
static const float PENALTY = 21;

typedef struct example {
    pk_template patterns[PK_GROUP_ROOM];
    pk_lanes terms[PK_GROUP_ROOM][WINDOWS * PK_TERMS];
    int32_t starts[PK_GROUP_ROOM][WINDOWS];
    double dense[PK_GROUP_ROOM][PK_TERMS][CELLS], data[CELLS];
    float residual[CELLS];
    pk_weighted_spectrum spectrum;
} example;

/* Random terms in windows that overlap at any shift. The data hold every other pattern, and noise. */
static void make_example(pk_random *random, size_t count, pk_cpu_level cpu, example *made)
{
    memset(made, 0, sizeof *made);
    made->spectrum = (pk_weighted_spectrum){.search.cpu = cpu, .residual = made->residual};
    for (size_t m = 0; m < count; m++) {
        size_t terms = pk_random_below(random, 2) ? PK_TERMS : PK_CARBON_TERM;
        made->patterns[m] = (pk_template){.penalty = PENALTY,
                                          .window_count = WINDOWS,
                                          .term_count = (uint16_t)terms,
                                          .start = made->starts[m],
                                          .terms = made->terms[m],
                                          .candidate.height = 10};
        for (size_t window = 0; window < WINDOWS; window++) {
            size_t start = window * 2 * PK_LANES + pk_random_below(random, PK_LANES + 1);
            made->starts[m][window] = (int32_t)start;
            for (size_t i = 0; i < terms * PK_LANES; i++)
                made->dense[m][i / PK_LANES][start + i % PK_LANES] =
                    made->terms[m][window * terms + i / PK_LANES][i % PK_LANES] =
                        (float)pk_random_normal(random);
        }
    }
    for (size_t cell = 0; cell < CELLS; cell++) {
        double value = pk_random_normal(random) / 2;
        for (size_t m = 0; m < count; m++)
            value += (count - m) % 2 ? 10 * made->dense[m][PK_HEIGHT][cell] : 0;
        made->data[cell] = made->residual[cell] = (float)value;
    }
}

/* Solves the penalised normal equations of the fit's members in double precision. */
static void expect_least_squares(const example *made, const pk_group *group, const pk_group_fit *fit)
{
    const double *column[PK_GROUP_TERMS];
    double matrix[PK_GROUP_TERMS * PK_GROUP_TERMS] = {0}, target[PK_GROUP_TERMS] = {0},
                                   penalty[PK_GROUP_TERMS];
    double solution[PK_GROUP_TERMS], fitted[PK_GROUP_TERMS], cost = 0, squares = 0;
    size_t size = 0;
    for (size_t m = 0; m < group->count; m++) {
        for (size_t term = 0; fit->members >> m & 1 && term < made->patterns[m].term_count; term++) {
            column[size] = made->dense[m][term];
            penalty[size] = term == PK_HEIGHT ? 0 : pow(fit->height[m] * (term == PK_POSITION ? 0.7 : 1), -2);
            fitted[size++] = fit->solution.term[group->first_term[m] + term];
            cost += term == PK_HEIGHT ? PENALTY : 0;
        }
    }
    for (size_t a = 0; a < size; a++) {
        matrix[a * size + a] = penalty[a];
        for (size_t cell = 0; cell < CELLS; cell++) {
            target[a] += column[a][cell] * made->data[cell];
            for (size_t b = 0; b <= a; b++)
                matrix[a * size + b] += column[a][cell] * column[b][cell];
        }
    }
    memcpy(solution, target, sizeof solution);
    assert_true(pk_cholesky_factor(matrix, size));
    pk_cholesky_solve(matrix, size, solution);
    for (size_t a = 0; a < size; a++) {
        assert_near(fitted[a], solution[a], 2e-3);
        squares += solution[a] * target[a];
    }
    assert_near(fit->cost, cost - squares, 1e-4 * squares);
}

TEST(fits_find_the_true_members_and_agree_with_double_precision)
{
    static example made;
    pk_random random = {1};
    for (size_t round = 0; round < 96; round++) {
        size_t count = 1 + round % PK_GROUP_ROOM;
        make_example(&random, count, round / PK_GROUP_ROOM % 2 ? pk_cpu_detect() : PK_CPU_PORTABLE, &made);
        pk_group group;
        pk_group_fit without, with, afresh;
        pk_group_start(&group, &made.spectrum);
        for (size_t m = 0; m + 1 < count; m++)
            pk_group_add(&group, &made.patterns[m]);
        pk_group_solve(&group, &without);
        pk_group_add(&group, &made.patterns[count - 1]);
        assert_true(pk_group_try_last(&group, &without, without.cost, &with));
        expect_least_squares(&made, &group, &with);
        pk_group_solve(&group, &afresh);
        expect_least_squares(&made, &group, &afresh);
        assert_int_equal(afresh.members, 0xAAU >> (PK_GROUP_ROOM - count));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fits_find_the_true_members_and_agree_with_double_precision),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
