#include "chem/isotopes/averagine.h"
#include "chem/isotopes/pattern.h"
#include "chem/mass.h"
#include "core/memory.h"
#include "support/check.h"

#include <math.h>
#include <string.h>

static pk_formula formula_of(const char *text)
{
    pk_formula formula;
    assert_ok(pk_formula_parse(text, strlen(text), &formula, NULL));
    return formula;
}

TEST(abundances_of_each_element_sum_to_one)
{
    for (int i = 0; i < PK_ELEMENT_COUNT; i++) {
        double sum = 0;
        for (int k = 0; k < PK_MAX_ELEMENT_ISOTOPES; k++) {
            assert_true(PK_ELEMENTS[i].isotopes[k].abundance <= PK_ELEMENTS[i].isotopes[0].abundance);
            sum += PK_ELEMENTS[i].isotopes[k].abundance;
        }
        assert_near(sum, 1, 1e-9);
    }
}

TEST(masses_agree_with_published_ones)
{
    pk_formula angiotensin = formula_of("C62H89N17O14");
    assert_near(pk_ion_mz(pk_formula_mass(&angiotensin), 1, PK_POSITIVE), 1296.6848, 1e-4);
    assert_near(pk_formula_average_mass(&angiotensin), 1296.48, 0.01);
    assert_near(pk_ion_mz(1000, 2, PK_NEGATIVE), 498.992724, 1e-6);
    assert_near(pk_neutral_mass(501.007276, 2, PK_POLARITY_UNKNOWN), 1000, 1e-5);
}

TEST(formulas_are_read_and_written)
{
    const char *cases[][2] = {
        {"CH3(CH2)2 OH", "C3H8O"}, {"H-1N-1O", "H-1N-1O"}, {"[13C6]C-6NaCl", "C-6ClNa[13C6]"}};
    for (size_t i = 0; i < PK_COUNT(cases); i++) {
        pk_buffer text = {0};
        pk_formula formula = formula_of(cases[i][0]);
        pk_formula_format(&formula, &text);
        assert_string_equal(pk_buffer_string(&text), cases[i][1]);
        pk_buffer_free(&text);
    }
    const char *bad[] = {"", "Xy", "c2", "(CH2", "CH2)", "[13C", "C99999999999", "((C9999)9999)9999"};
    for (size_t i = 0; i < PK_COUNT(bad); i++)
        assert_int_equal(pk_formula_parse(bad[i], strlen(bad[i]), &(pk_formula){0}, NULL), PK_ERROR_ARGUMENT);
}

TEST(pattern_agrees_with_every_isotopologue_summed)
{
    enum { ATOMS = 6, CHOICES = 4, BELOW = 2 };
    const char *symbols[ATOMS] = {"C", "C", "C", "S", "Fe", "Cl"};
    const pk_isotope *isotopes[ATOMS] = {0};
    for (int atom = 0; atom < ATOMS; atom++)
        for (int i = 0; i < PK_ELEMENT_COUNT; i++)
            if (strcmp(PK_ELEMENTS[i].symbol, symbols[atom]) == 0)
                isotopes[atom] = PK_ELEMENTS[i].isotopes;
    pk_formula formula = formula_of("C3SFeCl");
    double abundance[32] = {0}, moment[32] = {0};
    for (int choice = 0; choice < 1 << 2 * ATOMS; choice++) {
        double share = 1, mass = 0;
        for (int atom = 0, rest = choice; atom < ATOMS; atom++, rest /= CHOICES) {
            share *= isotopes[atom][rest % CHOICES].abundance;
            mass += isotopes[atom][rest % CHOICES].mass;
        }
        long peak = share > 0 ? BELOW + lround(mass - pk_formula_mass(&formula)) : 0;
        abundance[peak] += share;
        moment[peak] += share * mass;
    }
    pk_pattern pattern;
    assert_ok(pk_pattern_of(&formula, 1e-8, &pattern, NULL));
    assert_int_equal(pattern.first, -BELOW);
    assert_true(pattern.count > 8);
    for (int k = 0; k < pattern.count; k++) {
        assert_near(pattern.abundance[k], abundance[k], 1e-14);
        assert_near(pattern.mass[k], moment[k] / abundance[k], 1e-9);
    }
}

TEST(impossible_patterns_are_refused)
{
    pk_pattern pattern;
    pk_formula negative = formula_of("C-1"), huge = formula_of("C9000000");
    assert_int_equal(pk_pattern_of(&negative, 0, &pattern, NULL), PK_ERROR_ARGUMENT);
    assert_int_equal(pk_pattern_of(&huge, 0, &pattern, NULL), PK_ERROR_ARGUMENT);
}

static void check_envelope(pk_residue residue, const char *text, double height_error, double mass_error)
{
    pk_averagine *table = pk_averagine_new(residue);
    pk_formula formula = formula_of(text);
    double mono = pk_formula_mass(&formula);
    pk_pattern exact;
    pk_envelope envelope;
    assert_ok(pk_pattern_of(&formula, 1e-3, &exact, NULL));
    pk_averagine_envelope(table, mono, &envelope);
    assert_int_equal(envelope.first, exact.first);
    assert_int_equal(envelope.count, exact.count);
    assert_int_equal(envelope.tallest, exact.tallest);
    for (int k = 0; k < exact.count; k++) {
        assert_near(envelope.height[k], exact.abundance[k] / exact.abundance[exact.tallest], height_error);
        assert_near(mono + envelope.offset[k], exact.mass[k], mass_error);
    }
    assert_near(mono + envelope.average_offset, pk_formula_average_mass(&formula), 20 * mass_error);
    pk_averagine_free(table);
}

TEST(envelope_is_exact_for_whole_residues)
{
    check_envelope(PK_LEUCINE, "(C6H11NO)2", 2e-4, 1e-5);
    check_envelope(PK_LEUCINE, "(C6H11NO)13", 2e-4, 1e-5);
    check_envelope(PK_LEUCINE, "(C6H11NO)1490", 2e-4, 1e-5);
    check_envelope(PK_AVERAGINE_UPDATED, "C4949H7833N1361O1473S38", 2e-4, 1e-5);
}

TEST(envelopes_are_well_formed_at_any_mass)
{
    for (pk_residue residue = PK_AVERAGINE_SENKO; residue <= PK_AVERAGINE_UPDATED; residue++) {
        pk_averagine *table = pk_averagine_new(residue);
        for (int step = -1; step < 4300; step++) {
            pk_envelope envelope;
            pk_averagine_envelope(table, step < 0 ? NAN : 0.01 * step * step, &envelope);
            assert_in_range(envelope.count, 2, PK_MAX_ENVELOPE - 1);
            assert_true(envelope.height[envelope.tallest] == 1);
            for (int k = 0; k < envelope.count; k++) {
                assert_true(envelope.height[k] >= 0.999e-3 && envelope.height[k] <= 1);
                assert_near(envelope.offset[k], 1.0028 * (envelope.first + k), 0.004 * (envelope.first + k));
            }
        }
        pk_averagine_free(table);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(abundances_of_each_element_sum_to_one),
        cmocka_unit_test(masses_agree_with_published_ones),
        cmocka_unit_test(formulas_are_read_and_written),
        cmocka_unit_test(pattern_agrees_with_every_isotopologue_summed),
        cmocka_unit_test(impossible_patterns_are_refused),
        cmocka_unit_test(envelope_is_exact_for_whole_residues),
        cmocka_unit_test(envelopes_are_well_formed_at_any_mass),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
