#include "support/check.h"

#include "chem/peptides/decoy.h"
#include "core/random.h"
#include "identify/error_rates.h"
#include "identify/parsimony.h"
#include "numeric/logistic.h"

#include <math.h>
#include <string.h>

TEST(q_values_are_the_least_ratio_and_ties_share_one)
{
    const double scores[] = {9, 8, 7, 7, 6, 5, 4}, expected[] = {0, 0, 1.0 / 12, 1.0 / 12, 1.0 / 12, 0.75, 1};
    pk_scored_hit list[PK_COUNT(scores)];
    for (size_t i = 0; i < PK_COUNT(list); i++)
        list[i] = (pk_scored_hit){.score = scores[i], .index = i, .decoy = "TTTDTDD"[i] == 'D'};
    assert_int_equal(pk_target_decoy_q_values(list, PK_COUNT(list), 0.05), 2);
    for (size_t i = 0; i < PK_COUNT(list); i++)
        assert_near(list[i].q_value, expected[i], 1e-12);
}

/* With 60 true matches, the plain ratio of decoys to targets would let one false match through: 1.7%. */
TEST(small_runs_keep_their_error_rate)
{
    enum { RUNS = 300, TRUE_MATCHES = 60, COUNT = 600 };
    pk_random random = {1};
    double accepted = 0, wrong = 0;
    for (int run = 0; run < RUNS; run++) {
        pk_scored_hit list[COUNT];
        for (size_t i = 0; i < COUNT; i++)
            list[i] = (pk_scored_hit){pk_random_normal(&random) + (i < TRUE_MATCHES ? 5 : 0), i,
                                      .decoy = i >= TRUE_MATCHES && pk_random_below(&random, 2)};
        accepted += (double)pk_target_decoy_q_values(list, COUNT, 0.01);
        for (size_t i = 0; i < COUNT; i++)
            wrong += list[i].q_value <= 0.01 && !list[i].decoy && list[i].index >= TRUE_MATCHES;
    }
    assert_true(accepted > 0.85 * RUNS * TRUE_MATCHES);
    assert_true(wrong < 0.01 * accepted);
}

TEST(few_groups_explain_the_peptides)
{
    /* A and B are alike; C is part of them; D lies between A and E; x is a decoy. */
    static const char *const PEPTIDES[][2] = {{"AAK", "ABC"}, {"CCK", "AB"}, {"DDK", "ABD"},
                                              {"EEK", "DE"},  {"FFK", "E"},  {"GGK", "x"}};
    pk_match_set set;
    pk_match_set_init(&set);
    for (size_t i = 0; i < PK_COUNT(PEPTIDES); i++) {
        pk_match *match = pk_match_set_add(&set);
        match->spectrum = i;
        match->peptide = PEPTIDES[i][0];
        match->score = 10 - (double)i;
        match->decoy = *PEPTIDES[i][1] == 'x';
        for (const char *name = PEPTIDES[i][1]; *name; name++)
            pk_match_add_evidence(&set, match, (char[]){*name, '\0'}, (pk_evidence){0});
    }
    pk_match_set_protein(&set, "x")->decoy = true;
    assert_ok(pk_assign_q_values(&set, NULL));
    assert_ok(pk_group_proteins(&set, NULL, NULL));
    const size_t groups[] = {1, 1, 0, 0, 2, 3};
    for (size_t i = 0; i < PK_COUNT(groups); i++)
        assert_int_equal(pk_match_set_protein(&set, (char[]){"ABCDEx"[i], '\0'})->group, groups[i]);
    assert_near(pk_match_set_protein(&set, "E")->q_value, 0, 1e-9);
    assert_near(pk_match_set_protein(&set, "x")->q_value, 1.0 / 6, 1e-9);
    pk_match_set_free(&set);
}

TEST(logistic_regression_recovers_the_odds)
{
    enum { COUNT = 20000, WIDTH = 3 };
    static double rows[COUNT][WIDTH];
    static bool labels[COUNT];
    pk_random random = {2};
    for (size_t i = 0; i < COUNT; i++) {
        rows[i][0] = 10 + 5 * pk_random_normal(&random);
        rows[i][1] = pk_random_normal(&random);
        rows[i][2] = 7;
        labels[i] = pk_random_uniform(&random, 0, 1) < 1 / (1 + exp(3 - 0.4 * rows[i][0] + rows[i][1]));
    }
    double weights[WIDTH + 1];
    assert_true(pk_fit_logistic((double *)rows, labels, COUNT, WIDTH, weights));
    assert_near(weights[0], 0.4, 0.02);
    assert_near(weights[1], -1, 0.06);
    assert_near(weights[2], 0, 0);
    assert_near(weights[3], -3, 0.15);
}

TEST(decoys_keep_the_cleavage_sites)
{
    char tryptic[] = "MACDKEFGHRPSTVKAPGR*WYAC", other[] = "MACDEF";
    static const pk_mod_rules NONE;
    pk_decoy_maker maker = pk_decoy_maker_for(&PK_ENZYMES[PK_TRYPSIN], &NONE);
    pk_make_decoy(tryptic, strlen(tryptic), &maker);
    assert_string_equal(tryptic, "MCDAKEHGFRPVTSKAGPR*WCAY");
    maker = pk_decoy_maker_for(&PK_ENZYMES[PK_ENZYME_COUNT - 2], &NONE);
    pk_make_decoy(other, strlen(other), &maker);
    assert_string_equal(other, "MFEDCA");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(q_values_are_the_least_ratio_and_ties_share_one),
        cmocka_unit_test(small_runs_keep_their_error_rate),
        cmocka_unit_test(few_groups_explain_the_peptides),
        cmocka_unit_test(logistic_regression_recovers_the_odds),
        cmocka_unit_test(decoys_keep_the_cleavage_sites),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
