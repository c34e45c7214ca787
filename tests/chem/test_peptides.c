#include "chem/peptides/amino_acids.h"
#include "chem/peptides/peptidoform.h"
#include "chem/peptides/proforma.h"
#include "core/random.h"
#include "support/check.h"

#include <string.h>

typedef struct listing {
    pk_buffer text;
    pk_mod_rules rules;
    bool isomers;
    size_t count;
} listing;

static pk_arena scratch;

static int release(void **state __attribute__((unused)))
{
    pk_arena_free(&scratch);
    return 0;
}

/* Writes the form, and checks that reading it back gives the same mass. */
static pk_status list_form(void *context, const pk_peptidoform *form)
{
    listing *list = context;
    pk_sequence sequence;
    size_t start = list->text.size;
    pk_peptidoform_format(form, &list->rules, &list->text);
    assert_ok(pk_proforma_parse(list->text.data + start, &scratch, &sequence, NULL));
    assert_near(form->mass, sequence.mass, 1e-7);
    pk_buffer_char(&list->text, ' ');
    list->count++;
    pk_arena_reset(&scratch);
    return PK_OK;
}

static pk_status list_peptide(void *context, const pk_peptide *peptide)
{
    listing *list = context;
    return pk_each_peptidoform(peptide, &list->rules, 2, list->isomers, list_form, list);
}

static void check_digest(const char *protein, pk_digestion digestion, listing list, const char *expected)
{
    assert_ok(pk_digest(protein, strlen(protein), &digestion, list_peptide, &list, NULL));
    assert_string_equal(pk_buffer_string(&list.text), expected);
    pk_buffer_free(&list.text);
}

static pk_digestion by(const char *enzyme, int missed_cleavages)
{
    pk_digestion digestion = {.missed_cleavages = missed_cleavages, .min_length = 1, .max_length = 50};
    for (int i = 0; i < PK_ENZYME_COUNT; i++)
        if (strcmp(PK_ENZYMES[i].name, enzyme) == 0)
            digestion.enzyme = &PK_ENZYMES[i];
    return digestion;
}

static listing with(const char *fixed, const char *variable, bool isomers)
{
    listing list = {.isomers = isomers};
    assert_ok(pk_mod_rules_add(&list.rules, fixed, true, NULL));
    assert_ok(pk_mod_rules_add(&list.rules, variable, false, NULL));
    return list;
}

TEST(residue_masses_are_those_of_their_formulas)
{
    for (const char *letter = "ACDEFGHIJKLMNOPQRSTUVWY"; *letter; letter++) {
        pk_formula formula;
        assert_true(pk_chain_formula(letter, 1, &formula));
        assert_near(pk_residue_mass(*letter) + PK_WATER, pk_formula_mass(&formula), 1e-9);
    }
    assert_false(pk_chain_formula("AXA", 3, &(pk_formula){0}));
}

TEST(enzyme_choices_name_the_table)
{
    pk_buffer names = {0};
    for (int i = 0; i < PK_ENZYME_COUNT; i++)
        pk_buffer_printf(&names, "%s%s", i ? "|" : "", PK_ENZYMES[i].name);
    assert_string_equal(names.data, PK_ENZYME_CHOICES);
    pk_buffer_free(&names);
}

TEST(enzymes_cut_where_they_should)
{
    listing bare = {0};
    check_digest("AKPGRDKA", by("trypsin", 0), bare, "AKPGR DK A ");
    check_digest("AKPGRDKA", by("trypsin", 1), bare, "AKPGR AKPGRDK DK DKA A ");
    check_digest("AKPGRDKA", by("trypsin/p", 0), bare, "AK PGR DK A ");
    check_digest("AKPGRDKA", by("asp-n", 0), bare, "AKPGR DKA ");
    check_digest("AKG", by("unspecific", 0), bare, "A AK AKG K KG G ");
    check_digest("AG*MK**XAKUR", by("trypsin", 1), bare, "AG MK UR ");
    pk_digestion clipping = by("trypsin", 0);
    clipping.clip_methionine = true;
    check_digest("MAKMG*M", clipping, bare, "MAK AK MG M ");
}

typedef struct tally {
    const char *protein;
    size_t count, checksum;
} tally;

static void add_peptide(tally *sum, size_t start, int length, int missed, bool first, bool last)
{
    sum->count++;
    sum->checksum =
        sum->checksum * 31 + (((start * 128 + (size_t)length) * 32 + (size_t)missed) * 2 + first) * 2 + last;
}

static pk_status tally_peptide(void *context, const pk_peptide *peptide)
{
    assert_ptr_equal(peptide->residues, ((tally *)context)->protein + peptide->start);
    add_peptide(context, peptide->start, peptide->length, peptide->missed_cleavages, peptide->protein_n_term,
                peptide->protein_c_term);
    return PK_OK;
}

/* `protein` has a '*' before and after it. Returns the number of peptides with X. */
static size_t digest_by_brute_force(const char *protein, size_t length, const pk_digestion *digestion,
                                    tally *sum)
{
    size_t skipped = 0;
    for (const char *start = protein; start < protein + length; start++) {
        bool first = start[-1] == '*' || (start[-1] == 'M' && start[-2] == '*');
        int missed = 0;
        for (int size = 1; size <= digestion->max_length && start[size - 1] != '*'; size++) {
            bool cut = pk_cuts_between(digestion->enzyme, start[size - 1], start[size]);
            int ends = cut + (first || pk_cuts_between(digestion->enzyme, start[-1], *start));
            bool wanted = ends >= 2 - digestion->semi_specific && missed <= digestion->missed_cleavages &&
                          size >= digestion->min_length;
            if (wanted && memchr(start, 'X', (size_t)size))
                skipped++;
            else if (wanted)
                add_peptide(sum, (size_t)(start - protein), size, missed, first, start[size] == '*');
            missed += cut && !pk_cuts_everywhere(digestion->enzyme);
        }
    }
    return skipped;
}

TEST(digestion_in_parts_agrees_with_brute_force)
{
    enum { LENGTH = 4500 };
    pk_random random = {1};
    for (int trial = 0; trial < 4 * PK_ENZYME_COUNT; trial++) {
        char text[LENGTH + 2] = {'*', [LENGTH + 1] = '*'}, *protein = text + 1;
        for (int i = 0; i < LENGTH; i++)
            protein[i] = "AGPKRDEFMMSTV*X"[pk_random_below(&random, trial % 3 ? 13 : 15)];
        pk_digestion digestion = {&PK_ENZYMES[trial / 4],
                                  (int)pk_random_below(&random, trial % 7 ? 3 : 20),
                                  3,
                                  trial % 7 ? 9 : PK_MAX_PEPTIDE,
                                  .semi_specific = trial % 2,
                                  .clip_methionine = true};
        tally expected = {0}, found = {.protein = protein};
        uint64_t skipped = 0;
        for (size_t from = 0, to = 0; from < LENGTH; from = to) {
            to = trial % 4 < 2 ? LENGTH : from + 1 + pk_random_below(&random, 20);
            assert_ok(pk_digest_part(protein, LENGTH, from, to < LENGTH ? to : LENGTH, &digestion,
                                     tally_peptide, &found, &skipped));
        }
        assert_int_equal(skipped, digest_by_brute_force(protein, LENGTH, &digestion, &expected));
        assert_int_equal(found.count, expected.count);
        assert_int_equal(found.checksum, expected.checksum);
    }
}

TEST(modifications_go_on_their_sites)
{
    pk_digestion trypsin = by("trypsin", 0);
    check_digest("MMM", trypsin, with("none", "16@M", true),
                 "MMM M[+16]MM M[+16]M[+16]M M[+16]MM[+16] MM[+16]M MM[+16]M[+16] MMM[+16] ");
    check_digest("MMM", trypsin, with(NULL, "16@M", false), "MMM M[+16]MM M[+16]M[+16]M ");
    check_digest("YS", trypsin, with(NULL, "80@SY, 45@Y", false),
                 "YS Y[+80]S Y[+80]S[+80] YS[+80] Y[+45]S[+80] Y[+45]S ");
    check_digest("CK", trypsin, with("carbamidomethyl", "UNIMOD:24 (C)", true),
                 "C[Carbamidomethyl]K C[Propionamide]K ");
    check_digest(
        "AKQKG", trypsin,
        with("Acetyl (Protein N-term), Label:13C(6) (K), Amidated@Protein C-term", "Gln->pyro-Glu", true),
        "[Acetyl]-AK[Label:13C(6)] QK[Label:13C(6)] [Gln->pyro-Glu]-QK[Label:13C(6)] G-[Amidated] ");
    check_digest("AK", trypsin, with("TMT6plex", "", true), "[TMT6plex]-AK[TMT6plex] ");
}

TEST(bad_rules_are_explained)
{
    const char *cases[][2] = {{"Oxydation (M)", "unknown modification 'Oxydation'"},
                              {"+16", "needs a site"},
                              {"Oxidation (Met)", "'Met' is no site"},
                              {"Oxidation, Oxidation@MW", "twice"},
                              {"Carbamidomethyl, Methylthio", "both fixed"},
                              {")", "unknown"}};
    for (size_t i = 0; i < PK_COUNT(cases); i++) {
        pk_mod_rules rules = {0};
        pk_error error;
        assert_int_equal(pk_mod_rules_add(&rules, cases[i][0], true, &error), PK_ERROR_ARGUMENT);
        assert_contains(error.message, cases[i][1]);
    }
}

TEST(proforma_is_read)
{
    pk_arena arena = {0};
    pk_sequence sequence;
    assert_ok(pk_proforma_parse("[U:Acetyl]-em[Obs|+15.995][INFO:x]K[Formula:[13C6]C-6]-[UNIMOD:2]/2", &arena,
                                &sequence, NULL));
    assert_string_equal(sequence.residues, "EMK");
    assert_int_equal(sequence.mod_count, 4);
    assert_int_equal(sequence.mods[3].site, 4);
    assert_int_equal(sequence.charge, 2);
    assert_near(sequence.mass, 406.188606 + 42.010565 + 15.995 + 6.020129 - 0.984016, 1e-5);
    const char *bad[] = {"",           "[Acetyl]PEP", "PEP[", "PEP[Nothing]", "PEXP",
                         "PE(PT)[+1]", "PEP/x",       "PEP-", "[+1]"};
    for (size_t i = 0; i < PK_COUNT(bad); i++)
        assert_int_equal(pk_proforma_parse(bad[i], &arena, &sequence, NULL), PK_ERROR_ARGUMENT);
    pk_arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(residue_masses_are_those_of_their_formulas),
        cmocka_unit_test(enzyme_choices_name_the_table),
        cmocka_unit_test(enzymes_cut_where_they_should),
        cmocka_unit_test(digestion_in_parts_agrees_with_brute_force),
        cmocka_unit_test(modifications_go_on_their_sites),
        cmocka_unit_test(bad_rules_are_explained),
        cmocka_unit_test(proforma_is_read),
    };
    return cmocka_run_group_tests(tests, NULL, release);
}
