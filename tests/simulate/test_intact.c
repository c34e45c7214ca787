#include "chem/mass.h"
#include "core/memory.h"
#include "simulate/intact/intact.h"
#include "simulate/intact/solvent.h"
#include "support/check.h"

#include <string.h>

static pk_spectrum spectrum;
static pk_intact_truth truth;

static int release(void **state __attribute__((unused)))
{
    pk_spectrum_free(&spectrum);
    pk_intact_truth_free(&truth);
    return 0;
}

static pk_intact_simulation one_clean_protein(pk_instrument_kind kind, bool native, double mass)
{
    pk_intact_simulation simulation =
        pk_typical_intact_simulation(kind, PK_PLAIN_PROTEIN, native, (pk_range){mass, mass});
    simulation.pure = true;
    simulation.common.instrument.noise = simulation.common.instrument.baseline = 0;
    return simulation;
}

typedef struct moments {
    double apex, mean, scatter;
} moments;

/* Of the spectrum's signal around one charge state of the first molecule, in Da above its average mass. */
static moments measure(int charge)
{
    double sum = 0, first = 0, second = 0, apex = 0, mass = truth.molecules->average_mass;
    for (size_t i = 1; i < spectrum.count; i++) {
        double excess = pk_neutral_mass(spectrum.mz[i], charge, spectrum.polarity) - mass;
        if (fabs(excess) > 0.4 * mass / charge)
            continue;
        double area = spectrum.intensity[i] * (spectrum.mz[i] - spectrum.mz[i - 1]);
        sum += area;
        first += area * excess;
        second += area * excess * excess;
        apex = pk_max(apex, spectrum.intensity[i]);
    }
    return (moments){apex, first / sum, sqrt(second / sum - pow(first / sum, 2))};
}

TEST(each_charge_state_is_centred_on_the_average_mass)
{
    for (int negative = 0; negative < 2; negative++) {
        pk_intact_simulation simulation = one_clean_protein(PK_QUADRUPOLE, false, 30000);
        simulation.common.polarity = negative ? PK_NEGATIVE : PK_POSITIVE;
        simulation.common.height = (pk_range){500, 500};
        assert_ok(pk_simulate_intact(&simulation, 0, &spectrum, &truth, NULL));
        assert_int_equal(truth.count, 1);
        const pk_true_molecule *molecule = truth.molecules;
        assert_near(molecule->mass, 30000, 100);
        /* As in averagine, 111.1254 over 111.0543. */
        assert_near(molecule->average_mass / molecule->mass, 1.00064, 5e-5);
        assert_true(molecule->charges.high - molecule->charges.low > 8);
        for (int charge = (int)molecule->charges.low; charge <= molecule->charges.high; charge++)
            assert_near(measure(charge).mean, 0, 0.05);
        assert_near(molecule->height, 500, 1e-6);
        assert_near(measure(molecule->charge).apex, 500, 5);
        assert_near(2.3548 * measure(molecule->charge).scatter / molecule->width, 1, 0.02);
    }
}

TEST(resolved_centroids_are_isotopes_of_the_monoisotopic_mass)
{
    pk_intact_simulation simulation = one_clean_protein(PK_FTICR, false, 12000);
    simulation.common.instrument.centroided = true;
    assert_ok(pk_simulate_intact(&simulation, 0, &spectrum, &truth, NULL));
    double sum = 0, mass = truth.molecules->mass;
    assert_true(spectrum.count > 100);
    for (size_t i = 0; i < spectrum.count; i++) {
        double excess =
            pk_neutral_mass(spectrum.mz[i], (int)lround(mass / spectrum.mz[i]), PK_POSITIVE) - mass;
        assert_near(excess, 1.0026 * round(excess), 0.02);
        sum += spectrum.intensity[i];
    }
    assert_near(sum / truth.molecules->intensity, 1, 0.01);
}

TEST(solvent_has_the_moments_of_a_compound_poisson_distribution)
{
    static double shares[PK_SOLVENT_STEPS];
    const double means[] = {3, 60, PK_MOST_SOLVENT};
    for (size_t i = 0; i < PK_COUNT(means); i++) {
        double sum = 0, first = 0, second = 0;
        for (int k = 0, count = pk_solvent_shares(means[i], shares); k < count; k++) {
            sum += shares[k];
            first += shares[k] * k;
            second += shares[k] * pow(k - means[i], 2);
        }
        assert_near(sum, 1, 2e-4);
        assert_near(first / means[i], 1, 0.01);
        assert_near(second / (means[i] * (2 * PK_SOLVENT_CLUSTER - 1)), 1, 0.04);
    }
    assert_int_equal(pk_solvent_shares(0, shares), 1);
}

TEST(native_ions_keep_more_solvent_at_low_charge)
{
    pk_intact_simulation simulation = one_clean_protein(PK_ORBITRAP, true, 140000);
    simulation.solvent = 5e-4;
    assert_ok(pk_simulate_intact(&simulation, 0, &spectrum, &truth, NULL));
    const pk_true_molecule *molecule = truth.molecules;
    moments top = measure(molecule->charge), low = measure(molecule->charge - 1);
    assert_near(molecule->solvent, 90, 65);
    assert_near(top.mean, molecule->solvent, 1);
    assert_near(low.mean / top.mean, pow(molecule->charge / (molecule->charge - 1.0), 3), 0.01);
    assert_true(low.scatter > top.scatter);
}

TEST(charges_are_those_of_the_ionisation)
{
    /* Albumin is seen at 14+ to 19+ when it is native, near 50+ when it is not, and up to 3+ in MALDI. */
    const struct {
        pk_instrument_kind kind;
        bool native;
        pk_range top;
    } cases[] = {
        {PK_QUADRUPOLE, true, {13, 21}}, {PK_QUADRUPOLE, false, {35, 85}}, {PK_SELDI, false, {1, 2}}};
    for (size_t i = 0; i < 10 * PK_COUNT(cases); i++) {
        pk_intact_simulation simulation = one_clean_protein(cases[i / 10].kind, cases[i / 10].native, 66400);
        assert_ok(pk_simulate_intact(&simulation, i, &spectrum, &truth, NULL));
        assert_true(pk_range_contains(cases[i / 10].top, truth.molecules->charge));
        assert_true(truth.molecules->charges.high - truth.molecules->charges.low >= 2);
    }
}

TEST(glycoforms_and_lipids_are_a_step_apart)
{
    pk_range usual = {-INFINITY, INFINITY};
    pk_intact_simulation simulation = pk_typical_intact_simulation(PK_QUADRUPOLE, PK_ANTIBODY, false, usual);
    assert_ok(pk_simulate_intact(&simulation, 0, &spectrum, &truth, NULL));
    assert_int_equal(truth.count, 6);
    assert_string_equal(truth.molecules[1].form.name, "G0F/G0F");
    assert_string_equal(truth.molecules[5].form.name, "G2F/G2F");
    assert_near(truth.molecules[1].average_mass, 148000, 1800);
    for (size_t i = 1; i < truth.count; i++)
        assert_near(truth.molecules[i].mass - truth.molecules[i - 1].mass, i > 1 ? 162.0528 : 146.0579, 1e-4);

    simulation = pk_typical_intact_simulation(PK_QUADRUPOLE, PK_NANODISC, true, usual);
    assert_ok(pk_simulate_intact(&simulation, 0, &spectrum, &truth, NULL));
    assert_true(truth.count > 15);
    for (size_t i = 1; i < truth.count; i++)
        assert_near(truth.molecules[i].mass - truth.molecules[i - 1].mass, 759.5778, 1e-4);
}

TEST(a_form_has_the_mass_that_its_name_says)
{
    const struct {
        const char *name;
        double times, shift;
    } known[] = {{"M+Na", 1, 21.98194},
                 {"M+2Na", 1, 43.96389},
                 {"M+K", 1, 37.95588},
                 {"M+Oxidation", 1, 15.99491},
                 {"M+Oxidation+Na", 1, 37.97686},
                 {"M+Matrix", 1, 206.05791},
                 {"2M", 2, 0}};
    pk_random random = {3};
    pk_protein_forms forms;
    for (size_t k = 0; k < PK_COUNT(known); k++) {
        int seen = 0;
        for (int protein = 0; protein < 100; protein++) {
            pk_draw_protein(PK_PLAIN_PROTEIN, 5000, &random, &forms);
            pk_add_minor_forms(PK_DESORBED, &random, &forms);
            double expected = known[k].times * pk_formula_mass(&forms.items->formula) + known[k].shift;
            for (int i = 0; i < forms.count; i++) {
                if (strcmp(forms.items[i].name, known[k].name) != 0)
                    continue;
                assert_near(pk_formula_mass(&forms.items[i].formula), expected, 1e-4);
                seen++;
            }
        }
        assert_in_range(seen, 3, 90);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_charge_state_is_centred_on_the_average_mass),
        cmocka_unit_test(resolved_centroids_are_isotopes_of_the_monoisotopic_mass),
        cmocka_unit_test(solvent_has_the_moments_of_a_compound_poisson_distribution),
        cmocka_unit_test(native_ions_keep_more_solvent_at_low_charge),
        cmocka_unit_test(charges_are_those_of_the_ionisation),
        cmocka_unit_test(glycoforms_and_lipids_are_a_step_apart),
        cmocka_unit_test(a_form_has_the_mass_that_its_name_says),
    };
    return cmocka_run_group_tests(tests, NULL, release);
}
