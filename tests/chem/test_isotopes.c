#include "peakline/isotopes.h"
#include "support/check.h"

TEST(without_options_the_molecule_is_neutral)
{
    pk_isotope_peak formula[PK_MAX_ISOTOPE_PEAKS], sequence[PK_MAX_ISOTOPE_PEAKS],
        typical[PK_MAX_ISOTOPE_PEAKS];
    size_t count;
    assert_ok(pk_isotopes_of_formula("C62H89N17O14", NULL, formula, &count, NULL));
    assert_ok(pk_isotopes_of_sequence("DRVYIHPFHL", NULL, sequence, &count, NULL));
    assert_ok(pk_isotopes_of_mass(1295.6775, NULL, typical, &count, NULL));
    assert_near(formula[0].mz, 1295.6775, 1e-4);
    assert_near(sequence[1].abundance, formula[1].abundance, 1e-12);
    assert_near(typical[1].mz, formula[1].mz, 1e-3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(without_options_the_molecule_is_neutral)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
