/* The notations of ProForma 2.0: each is read as a plainer spelling of the same is, or refused by name. */
#include "chem/peptides/proforma.h"
#include "support/check.h"

#include <string.h>

static pk_sequence composition_of(const char *text, pk_arena *arena)
{
    pk_sequence sequence;
    pk_error error = {0};
    if (pk_proforma_read(text, PK_PROFORMA_COMPOSITION, arena, &sequence, &error) != PK_OK)
        fail_msg("%s: %s", text, error.message);
    return sequence;
}

TEST(each_notation_has_the_mass_and_atoms_of_its_plain_spelling)
{
    static const char *const PAIRS[][2] = {
        {"EM[INFO:x|Oxidation]K", "EM[Formula:O]K"},
        {"EM[Oxidation|info:a#b]K", "EM[Formula:O]K"},
        {"EM[+15.995|Oxidation]K", "EM[Formula:O]K"},
        {"EM[Obs:+16.1|+15.995]K", "EM[+15.995]K"},
        {"EM[Obs:+15.995]K", "EM[+15.995]K"},
        {"EM[U:+15.995]K", "EM[+15.995]K"},
        {"EM[15.995]K", "EM[+15.995]K"},
        {"EM[MOD:00719]S[RESID:AA0037]K", "EM[Formula:O]S[Formula:HPO3]K"},
        {"EM[R: L-methionine sulfone]S[M:O-phospho-L-serine]K", "EM[Formula:O2]S[Formula:HPO3]K"},
        {"SEQUEN[Formula:[13C2][12C-2]H2N]CE", "SEQUEN[Formula:[13C2]C-2H2N]CE"},
        {"EN[Formula:[16O1]H2]K", "EN[+15.99491462][Formula:H2]K"},
        {"EN[Glycan:HexNAc1Hex2]K", "EN[HexNAc][Hex][Hex]K"},
        {"{Glycan:Hex}{Glycan:NeuAc}[Acetyl]-ENK", "EN[Formula:C19H29NO14]K"},
        {"[Phospho]^2[Methyl]?[Acetyl]-STK", "[Acetyl]-S[Phospho]T[Phospho]K[Methyl]"},
        {"T[#g1(0.1)]S[Phospho#g1(0.9)]K", "TS[Phospho]K"},
        {"[Phospho#s1]?T[#s1(0.1)]S[#s1(0.9)]K", "TS[Phospho]K"},
        {"P(EC[Carbamidomethyl]S)[+19.05][Oxidation]K", "PEC[Carbamidomethyl]S[+19.05]K[Oxidation]"},
        {"(?DQ)NK", "DQNK"},
        {"RX[+367.0537]K", "R[+367.0537]K"},
        {"RKX[+367.0537]", "R[+367.0537]K"},
        {"<[Oxidation]@C,M><[TMT6plex]@N-term,C-term:R>MCK", "[TMT6plex]-M[Oxidation]C[Oxidation]K"},
        {"<13C><15N>GG", "GG[Formula:C-4N-2[13C4][15N2]]"},
        {"<D>G", "G[Formula:H-5[2H5]]"},
        {"K[XLMOD:02001#XL1]SK[#XL1]", "K[Formula:C8H10O2]SK"},
        {"SK[X:DSS#XL1]//EK[X:DSS#XL1]", "SKEK[Formula:C8H10O2][Formula:H2O]"},
        {"C[MOD:00034#XL1]LC[#XL1]", "C[half cystine]LC[MOD:00798]"},
        {"D[Dehydrated#BRANCH]//R[#BRANCH]", "DR"},
    };
    pk_arena arena = {0};
    for (size_t i = 0; i < PK_COUNT(PAIRS); i++) {
        pk_sequence read = composition_of(PAIRS[i][0], &arena), plain = composition_of(PAIRS[i][1], &arena);
        assert_near(read.mass, plain.mass, 1e-8);
        assert_memory_equal(&read.formula, &plain.formula, sizeof read.formula);
    }
    pk_arena_free(&arena);
}

TEST(fixed_modifications_are_placed_in_order)
{
    pk_arena arena = {0};
    pk_sequence sequence;
    assert_ok(pk_proforma_parse("<[Carbamidomethyl]@C>CM[Oxidation]C-[Amidated]", &arena, &sequence, NULL));
    assert_int_equal(sequence.mod_count, 4);
    for (size_t i = 0; i < sequence.mod_count; i++)
        assert_int_equal(sequence.mods[i].site, i + 1);
    assert_string_equal(sequence.mods[1].modification.name, "Oxidation");
    pk_arena_free(&arena);
}

TEST(the_rest_is_refused_by_name)
{
    static const struct {
        pk_proforma_scope scope;
        const char *text, *named;
    } CASES[] = {
        {PK_PROFORMA_PLACED, "[Phospho]?STK", "unknown site"},
        {PK_PROFORMA_PLACED, "{Hex}STK", "labile"},
        {PK_PROFORMA_PLACED, "S[#g1]T[Phospho#g1]K", "several possible sites"},
        {PK_PROFORMA_PLACED, "(ST)[Phospho]K", "range"},
        {PK_PROFORMA_UNPLACED, "K[DSS#XL1]K[#XL1]", "cross-link"},
        {PK_PROFORMA_UNPLACED, "<13C>K", "isotope label"},
        {PK_PROFORMA_UNPLACED, "X[+5]K", "gap"},
        {PK_PROFORMA_UNPLACED, "(?DQ)K", "unknown order"},
        {PK_PROFORMA_COMPOSITION, "EK/2+LK/3", "chimeric"},
        {PK_PROFORMA_COMPOSITION, "EK/2[+2Na+]", "adduct"},
        {PK_PROFORMA_COMPOSITION, "N[GNO:G59626AS]K", "GNO:G59626AS"},
        {PK_PROFORMA_COMPOSITION, "M[INFO:x|Nothing]K", "Nothing"},
        {PK_PROFORMA_COMPOSITION, "M[147]K", "Trans-Proteomic Pipeline"},
        {PK_PROFORMA_COMPOSITION, "M(ox)K", "square brackets"},
        {PK_PROFORMA_COMPOSITION, "S[#g1]K", "#g1"},
        {PK_PROFORMA_COMPOSITION, "S[Phospho#g1]T[Phospho#g1]", "twice"},
        {PK_PROFORMA_COMPOSITION, "<[Oxidation]>MK", "global"},
        {PK_PROFORMA_COMPOSITION, "<14C>MK", "14C"},
        {PK_PROFORMA_COMPOSITION, "N[Glycan:Sugar]K", "Sugar"},
        {PK_PROFORMA_COMPOSITION, "(ST)[Phospho]^2K", "^2"},
    };
    pk_arena arena = {0};
    for (size_t i = 0; i < PK_COUNT(CASES); i++) {
        pk_sequence sequence;
        pk_error error = {0};
        if (pk_proforma_read(CASES[i].text, CASES[i].scope, &arena, &sequence, &error) != PK_ERROR_ARGUMENT ||
            !strstr(error.message, CASES[i].named))
            fail_msg("%s: %s", CASES[i].text, error.message);
    }
    pk_arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_notation_has_the_mass_and_atoms_of_its_plain_spelling),
        cmocka_unit_test(fixed_modifications_are_placed_in_order),
        cmocka_unit_test(the_rest_is_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
