#include "support/check.h"

#include "core/random.h"
#include "identify/error_rates.h"
#include "identify/parsimony.h"

#include <math.h>
#include <stdio.h>

enum { MOST_HITS = 2000 };

/* False scores fall off exponentially, and are targets or decoys by the toss of a coin. */
static void draw_run(pk_random *random, size_t true_count, size_t count, pk_scored_hit *list)
{
    for (size_t i = 0; i < count; i++) {
        double chance = -log(pk_random_uniform(random, 1e-12, 1));
        list[i] = (pk_scored_hit){.score = i < true_count ? 6 + 10 * chance : chance,
                                  .index = i,
                                  .decoy = i >= true_count && pk_random_below(random, 2)};
    }
}

TEST(one_early_decoy_does_not_cost_a_small_run_its_matches)
{
    enum { TRUE_MATCHES = 73, COUNT = 200, RUNS = 50 };
    pk_random random = {3};
    size_t accepted = 0;
    for (int run = 0; run < RUNS; run++) {
        pk_scored_hit list[COUNT];
        draw_run(&random, TRUE_MATCHES, COUNT, list);
        list[COUNT - 1] = (pk_scored_hit){.score = 20 + 2 * run, .index = COUNT - 1, .decoy = true};
        accepted += pk_target_decoy_q_values(list, COUNT, 0.01);
    }
    assert_true((double)accepted > 0.85 * RUNS * TRUE_MATCHES);
}

/* One false match in 1,000 scores as a true one does, whether it is a target or a decoy. */
TEST(the_rate_holds_with_such_accidents)
{
    static pk_scored_hit list[MOST_HITS];
    pk_random random = {4};
    for (size_t true_count = 40; true_count <= 640; true_count *= 2) {
        enum { RUNS = 600 };
        double shares = 0;
        for (int run = 0; run < RUNS; run++) {
            size_t count = 3 * true_count, wrong = 0;
            draw_run(&random, true_count, count, list);
            for (size_t i = true_count; i < count; i++)
                list[i].score = pk_random_below(&random, 1000) ? list[i].score : 6 + 10 * list[i].score;
            size_t accepted = pk_target_decoy_q_values(list, count, 0.01);
            for (size_t i = 0; i < count; i++)
                wrong += list[i].q_value <= 0.01 && !list[i].decoy && list[i].index >= true_count;
            shares += accepted ? (double)wrong / (double)accepted : 0;
        }
        assert_true(shares / RUNS < 0.012);
    }
}

static void add_match(pk_match_set *set, const char *peptide, const char *protein, bool decoy, double score)
{
    pk_match *match = pk_match_set_add(set);
    match->spectrum = set->count;
    match->peptide = pk_match_set_keep(set, peptide);
    match->score = score;
    match->decoy = pk_match_set_protein(set, protein)->decoy = decoy;
    pk_match_add_evidence(set, match, protein, (pk_evidence){0});
}

static const char *peptide_numbered(size_t number, char text[8])
{
    for (int i = 0; i < 7; i++, number /= 20)
        text[i] = "ACDEFGHIKLMNPQRSTVWY"[number % 20];
    text[7] = '\0';
    return text;
}

static size_t accepted_above_noise(size_t peptides, size_t repeats)
{
    pk_random random = {5};
    pk_match_set set;
    pk_match_set_init(&set);
    char text[8];
    for (size_t i = 0; i < 400; i++)
        add_match(&set, peptide_numbered(100 + i, text), i % 2 ? "DECOY_P" : "P", i % 2,
                  pk_random_normal(&random));
    for (size_t i = 0; i < peptides * repeats; i++)
        add_match(&set, peptide_numbered(i % peptides, text), "P", false, 30 + pk_random_normal(&random));
    assert_ok(pk_assign_q_values(&set, NULL));
    assert_ok(pk_group_proteins(&set, NULL, NULL));
    size_t accepted = 0;
    for (size_t i = 0; i < set.count; i++)
        accepted += pk_match_is_accepted(&set.matches[i], 0.01);
    assert_int_equal(pk_match_set_protein(&set, "P")->q_value <= 0.01, accepted > 0);
    pk_match_set_free(&set);
    return accepted;
}

TEST(a_lone_peptide_above_many_decoys_may_be_an_accident)
{
    assert_int_equal(accepted_above_noise(1, 1), 0);
    assert_int_equal(accepted_above_noise(1, 9), 0);
    assert_int_equal(accepted_above_noise(3, 1), 3);
}

/* Half of the proteins are present. Chance hits every protein and every decoy, as in a large experiment. */
TEST(picked_groups_have_the_error_rate_that_they_claim)
{
    enum { PROTEINS = 20000 };
    pk_random random = {6};
    pk_match_set set;
    pk_match_set_init(&set);
    char text[8], name[32];
    for (size_t i = 0; i < (size_t)2 * PROTEINS; i++) {
        bool decoy = i >= PROTEINS, is_present = !decoy && i % 2;
        snprintf(name, sizeof name, "%sP%zu", decoy ? "wrong-" : "", i % PROTEINS);
        add_match(&set, peptide_numbered(i, text), name, decoy,
                  pk_random_normal(&random) + (is_present ? 4 : 0));
        set.matches[i].peptide_q_value = 0;
    }
    assert_ok(pk_group_proteins(&set, "wrong-", NULL));
    double accepted = 0, wrong = 0;
    for (size_t i = 0; i < PROTEINS; i++) {
        accepted += set.proteins[i].q_value <= 0.05;
        wrong += set.proteins[i].q_value <= 0.05 && i % 2 == 0;
        assert_near(fmax(set.proteins[i].q_value, set.proteins[PROTEINS + i].q_value), 1, 0);
    }
    /* Without picking, the decoys of the present proteins would count too, and the share be 0.025. */
    assert_near(wrong / accepted, 0.05, 0.008);
    pk_match_set_free(&set);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_early_decoy_does_not_cost_a_small_run_its_matches),
        cmocka_unit_test(the_rate_holds_with_such_accidents),
        cmocka_unit_test(a_lone_peptide_above_many_decoys_may_be_an_accident),
        cmocka_unit_test(picked_groups_have_the_error_rate_that_they_claim),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
