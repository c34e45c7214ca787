#include "support/check.h"

#include "core/model/match_runs.h"
#include "core/random.h"
#include "identify/retention/time_odds.h"

#include <math.h>
#include <string.h>

enum { PER_RUN = 600, MOST_RUNS = 4 };
enum { TRUE_MATCH, FALSE_TARGET, DECOY, KINDS };
typedef enum gradient { STRAIGHT, CURVED, SLICE, RANDOM, NO_TIMES } gradient;

/* The coefficients of Guo et al. 1986, at pH 2: another column than the model starts from. */
static double draw_peptide(pk_random *random, char text[32])
{
    static const char RESIDUES[] = "WFLIMVYCPAETDQSGRNHK";
    static const double SHARES[] = {8.8, 8.1, 8.1, 7.4, 5.5,  5,    4.5,  2.6,  2,    2,
                                    1.1, 0.6, 0.2, 0,   -0.2, -0.2, -0.6, -0.6, -2.1, -2.1};
    size_t length = 8 + pk_random_below(random, 9);
    double sum = 0;
    for (size_t i = 0; i < length; i++) {
        size_t residue = pk_random_below(random, PK_COUNT(SHARES));
        text[i] = RESIDUES[residue];
        sum += SHARES[residue];
    }
    text[length] = '\0';
    return sum + 2 * pk_random_normal(random);
}

static void add_run(pk_match_set *set, gradient kind, pk_random *random, bool *trusted)
{
    size_t run = pk_match_set_run(set, "");
    for (size_t i = 0; i < PER_RUN; i++) {
        char text[32];
        double held = draw_peptide(random, text);
        while (kind == SLICE && fabs(held - 30) > 1)
            held = draw_peptide(random, text);
        if (i % KINDS != TRUE_MATCH || kind == RANDOM)
            draw_peptide(random, text);
        trusted[set->count] = i % KINDS == TRUE_MATCH;
        pk_match *match = pk_match_set_add(set);
        match->run = run;
        match->peptide = pk_match_set_keep(set, text);
        match->decoy = i % KINDS == DECOY;
        match->rt = kind == NO_TIMES ? NAN : kind == CURVED ? 100 * exp(held / 20) : 60 * held;
    }
}

static double mean_odds(const double *odds, size_t run, size_t kind)
{
    double sum = 0;
    for (size_t i = kind; i < PER_RUN; i += KINDS)
        sum += odds[run * PER_RUN + i];
    return sum * KINDS / PER_RUN;
}

static size_t judge_runs(const gradient *kinds, size_t count, double *odds, bool distrust_first)
{
    static bool trusted[MOST_RUNS * PER_RUN];
    pk_random random = {1};
    pk_match_set set;
    pk_match_set_init(&set);
    for (size_t run = 0; run < count; run++)
        add_run(&set, kinds[run], &random, trusted);
    trusted[0] &= !distrust_first;
    size_t judged = 0;
    assert_ok(pk_retention_odds(&set, trusted, odds, &judged, NULL));
    pk_match_set_free(&set);
    return judged;
}

TEST(each_run_has_its_own_time_scale)
{
    static double odds[MOST_RUNS * PER_RUN];
    assert_int_equal(judge_runs((gradient[]){STRAIGHT, CURVED, SLICE}, 3, odds, false), 3);
    for (size_t run = 0; run < 3; run++) {
        assert_true(mean_odds(odds, run, TRUE_MATCH) > 0.8);
        assert_true(mean_odds(odds, run, FALSE_TARGET) < -0.8);
        assert_near(mean_odds(odds, run, FALSE_TARGET), mean_odds(odds, run, DECOY), 0.4);
    }
}

TEST(times_that_tell_nothing_count_for_nothing)
{
    static double odds[MOST_RUNS * PER_RUN];
    assert_int_equal(judge_runs((gradient[]){RANDOM, NO_TIMES, STRAIGHT}, 3, odds, false), 1);
    for (size_t i = 0; i < (size_t)2 * PER_RUN; i++)
        assert_near(odds[i], 0, 0);
}

/* Only the run's scatter and the ranks of its times change a little. */
TEST(a_match_gains_nothing_from_being_an_example)
{
    static double with[PER_RUN], without[PER_RUN];
    judge_runs((gradient[]){STRAIGHT}, 1, with, false);
    judge_runs((gradient[]){STRAIGHT}, 1, without, true);
    assert_near(with[0], without[0], 0.05);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_run_has_its_own_time_scale),
        cmocka_unit_test(times_that_tell_nothing_count_for_nothing),
        cmocka_unit_test(a_match_gains_nothing_from_being_an_example),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
