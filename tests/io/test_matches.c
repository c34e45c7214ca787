#include "support/check.h"

#include "core/model/match_runs.h"
#include "io/matches/match_file.h"
#include "io/matches/scores.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *const PEPTIDES[] = {"[Acetyl]-PEM[Oxidation]TIDEK",
                                       "C[Carbamidomethyl]AT[+12.3456]K-[Amidated]",
                                       "[Gln->pyro-Glu]-QK[Label:13C(6)15N(2)]", "ELVISLIVESK"};

static void make_set(pk_match_set *set)
{
    pk_match_set_init(set);
    set->search.enzyme = "trypsin";
    set->search.fixed_mods = "Carbamidomethyl (C)";
    for (size_t i = 0; i < PK_COUNT(PEPTIDES); i++) {
        pk_match *match = pk_match_set_add(set);
        match->run = pk_match_set_run(set, i < 2 ? "/data/a, b%20.mzML" : "/data/c.mgf");
        match->spectrum = 7;
        match->scan = i < 2 ? 955 : 12;
        match->rejected = i == 1;
        match->rank = 1 + (int)i % 2;
        match->native_id = i < 2 ? "a <b> & \"c\"" : "scan=12";
        match->peptide = PEPTIDES[i];
        match->charge = i < 2 ? 2 : -3;
        match->mz = i < 2 ? 500.25 : 700.5;
        match->rt = i < 2 ? 61.5 : 3000;
        match->decoy = i == 3;
        for (size_t k = 0; k < PK_SCORE_TYPE_COUNT; k++)
            *pk_score_field(match, k) = 1.0 / (double)(2 + i + 10 * k);
        pk_match_add_evidence(set, match, i == 3 ? "false one" : "sp|P1|<A>",
                              (pk_evidence){0, 5, 'K', '-', false});
    }
    pk_match_add_evidence(set, &set->matches[0], "P2", (pk_evidence){0, 1, '-', 'A', false});
    set->proteins[0].group = 1;
    set->proteins[0].q_value = 0.25;
    set->proteins[1].decoy = true;
}

static void assert_same_match(const pk_match_set *a, const pk_match_set *b, size_t index)
{
    const pk_match *first = &a->matches[index], *second = &b->matches[index];
    assert_string_equal(first->peptide, second->peptide);
    assert_string_equal(first->native_id, second->native_id);
    assert_int_equal(first->spectrum, second->spectrum);
    assert_int_equal(first->run, second->run);
    assert_int_equal(first->scan, second->scan);
    assert_int_equal(first->rejected, second->rejected);
    assert_int_equal(first->rank, second->rank);
    assert_int_equal(first->charge, second->charge);
    assert_int_equal(first->decoy, second->decoy);
    assert_near(first->mz, second->mz, 1e-6);
    assert_near(first->rt, second->rt, 1e-6);
    for (size_t k = 0; k < PK_SCORE_TYPE_COUNT; k++)
        assert_near(pk_score_value(first, k), pk_score_value(second, k), 1e-9);
    assert_int_equal(first->evidence_count, second->evidence_count);
    for (size_t k = 0; k < first->evidence_count; k++) {
        assert_string_equal(pk_match_protein(a, first, k)->accession,
                            pk_match_protein(b, second, k)->accession);
        assert_int_equal(pk_match_protein(a, first, k)->group, pk_match_protein(b, second, k)->group);
    }
}

TEST(every_readable_format_gives_back_what_was_written)
{
    char path[] = "/tmp/peakline-matches-XXXXXX";
    close(mkstemp(path));
    pk_match_set written, read;
    make_set(&written);
    for (pk_match_format format = PK_MATCHES_TSV; format <= PK_MATCHES_MZTAB; format++) {
        pk_error error = {0};
        pk_match_set_init(&read);
        assert_ok(pk_matches_write(pk_to_file(path), format, &written, &error));
        pk_matches_read(path, &read, &error);
        assert_string_equal(error.message, "");
        assert_int_equal(read.count, written.count);
        for (size_t i = 0; i < read.count; i++)
            assert_same_match(&written, &read, i);
        assert_near(pk_match_leading_protein(&read, &read.matches[0])->q_value, 0.25, 0);
        if (format != PK_MATCHES_TSV)
            assert_string_equal(read.search.fixed_mods, written.search.fixed_mods);
        if (format != PK_MATCHES_TSV && format != PK_MATCHES_MZTAB)
            assert_string_equal(read.search.enzyme, "trypsin");
        assert_int_equal(read.left_out.count + read.doubts.count, 0);
        pk_match_set_free(&read);
    }
    pk_match_set_free(&written);
    remove(path);
}

TEST(unused_proteins_are_dropped_and_the_rest_stay_linked)
{
    pk_match_set set;
    make_set(&set);
    set.matches[0] = set.matches[3];
    set.count = 1;
    pk_match_set_drop_unused_proteins(&set);
    assert_int_equal(set.protein_count, 1);
    assert_string_equal(pk_match_protein(&set, &set.matches[0], 0)->accession, "false one");
    assert_ptr_equal(pk_match_set_protein(&set, "false one"), &set.proteins[0]);
    pk_match_set_free(&set);
}

TEST(runs_are_joined_ranked_and_taken_apart)
{
    pk_match_set first, joined, part;
    make_set(&first);
    pk_match_set_init(&joined);
    pk_match_set_init(&part);
    pk_match_set_append(&joined, &first, 1);
    pk_match_set_append(&joined, &first, 0);
    for (size_t i = 0; i < joined.count; i++)
        joined.matches[i].native_id = "the same";
    pk_match_set_rank(&joined);
    assert_string_equal(pk_match_run_path(&joined, 0), "/data/c.mgf");
    for (size_t i = 0; i < joined.count; i++)
        assert_int_equal(joined.matches[i].rank, 1 + i % 2);
    pk_match_set_append(&part, &first, 0);
    assert_int_equal(part.count, 2);
    assert_same_match(&first, &part, 0);
    pk_match_set_free(&first);
    pk_match_set_free(&joined);
    pk_match_set_free(&part);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_readable_format_gives_back_what_was_written),
        cmocka_unit_test(runs_are_joined_ranked_and_taken_apart),
        cmocka_unit_test(unused_proteins_are_dropped_and_the_rest_stay_linked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
