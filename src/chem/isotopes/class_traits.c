#include "chem/isotopes/class_traits.h"

#include "core/model/range.h"

#include <math.h>

static const pk_class_traits PEPTIDES = {
    .spacing = 1.0028,
    .monoisotopic_share = 0.99936,
    /* Of residues that are drawn at their natural frequencies. */
    .carbon = {.per_root = 0.11},
    .sulphur = {.per_root = 0.02},
    .sulphurs_per_dalton = 0.000375,
    /* Deamidation. */
    .companion_shift = 0.984016,
    .companion_share = 0.02,
    .charge_exponent = 3,
    .most_charges = 100,
    /* Below m/z 120 nearly every residue would have to carry a charge. */
    .second_charge_mz = 120,
    .mz_per_charge = 25,
    .any_charge_mz = 330,
    .heaviest = PK_AVERAGINE_MAX_MASS,
    .variants = {{.share = 1}},
    .variant_count = 1};

/* The abundance of sulphur-34, in whose atoms the others are counted. */
static const double SULPHUR_34 = 0.0425;

/* The summed abundance of an element's isotopes that lie so many nucleons from its commonest, to either side.
 */
static double abundance_at(const pk_element *element, int distance)
{
    double sum = 0;
    for (int k = 1; k < PK_MAX_ELEMENT_ISOTOPES && element->isotopes[k].abundance > 0; k++)
        sum += fabs((double)pk_isotope_number(element, k)) == distance ? element->isotopes[k].abundance : 0;
    return sum;
}

/* What follows from the mean composition alone. */
static pk_class_traits traits_of_composition(const pk_composition *composition)
{
    pk_class_traits traits = PEPTIDES;
    double nucleons = 0, daltons = 0;
    traits.sulphurs_per_dalton = traits.companion_share = 0;
    for (const struct pk_constituent *one = composition->of; one < composition->of + composition->count;
         one++) {
        const pk_isotope *isotopes = one->element.isotopes;
        for (int k = 1; k < PK_MAX_ELEMENT_ISOTOPES && isotopes[k].abundance > 0; k++) {
            double atoms = one->per_dalton * isotopes[k].abundance;
            nucleons += atoms * fabs((double)pk_isotope_number(&one->element, k));
            daltons += atoms * fabs(isotopes[k].mass - isotopes[0].mass);
        }
        traits.sulphurs_per_dalton += one->per_dalton * abundance_at(&one->element, 2) / SULPHUR_34;
    }
    traits.spacing = nucleons > 0 ? daltons / nucleons : PK_CARBON_13_SHIFT;
    traits.monoisotopic_share = 1 / (1 + composition->average_excess);
    return traits;
}

/* End groups are unknown, and stand in the place of about one unit. A unit with decimals is a mean of several
 * residues, which are taken to differ as those of peptides do. */
static void set_polymer_scatter(const pk_mean_formula *unit, pk_class_traits *traits)
{
    bool is_mean = pk_has_decimals(unit);
    double second = 0;
    for (int i = 0; i < PK_ELEMENT_COUNT; i++)
        second += pk_min(floor(unit->atoms[i]), 2) * abundance_at(&PK_ELEMENTS[i], 2) / SULPHUR_34;
    traits->carbon = (pk_atom_scatter){3, is_mean ? PEPTIDES.carbon.per_root : 0.06, 0};
    bool has_rare_sulphur = unit->atoms[PK_SULPHUR] > 0 && (is_mean || unit->atoms[PK_NITROGEN] > 1);
    traits->sulphur =
        (pk_atom_scatter){hypot(0.3, 0.7 * second), has_rare_sulphur ? PEPTIDES.sulphur.per_root : 0, 0};
}

/* Round figures for a mixed sample of drugs, pesticides and metabolites: the share of the molecules with one
 * atom, which falls with a power of their number. The most are those of clusters of chloride salts, and of
 * fully brominated diphenyl ethers. Beside halogens, sulphur is fitted and not counted. */
static void list_organic_variants(pk_class_traits *traits)
{
    static const double SULPHUR = 0.1, CHLORINE = 0.08, BROMINE = 0.025, PLAIN = 0.7;
    enum { MOST_SULPHUR = 4, MOST_CHLORINE = 48, MOST_BROMINE = 12, MOST_MIXED = 5 };
    _Static_assert(1 + MOST_SULPHUR + MOST_CHLORINE + MOST_BROMINE + MOST_MIXED * (MOST_MIXED - 1) / 2 <=
                       PK_MOST_VARIANTS,
                   "the traits hold all variants");
    pk_variant *next = traits->variants;
    *next++ = (pk_variant){.share = (float)PLAIN};
    for (int atoms = 1; atoms <= MOST_SULPHUR; atoms++)
        *next++ = (pk_variant){.sulphur = atoms, .share = (float)(SULPHUR / pow(atoms, 2.5))};
    for (int chlorine = 0; chlorine <= MOST_CHLORINE; chlorine++) {
        for (int bromine = !chlorine;
             bromine <= (chlorine ? MOST_MIXED - chlorine : MOST_BROMINE) || !bromine; bromine++) {
            double share = (chlorine ? CHLORINE / (chlorine * chlorine) : 1) *
                           (bromine ? BROMINE / (bromine * bromine) : 1);
            *next++ = (pk_variant){chlorine, bromine, 0, (float)share};
        }
    }
    traits->variant_count = (int)(next - traits->variants);
}

pk_class_traits pk_traits_of(const pk_chemistry *chemistry, const pk_composition *composition)
{
    if (chemistry->molecules == PK_PEPTIDES)
        return PEPTIDES;
    pk_class_traits traits = traits_of_composition(composition);
    switch (chemistry->molecules) {
    case PK_GLYCANS:
        /* Sugars hardly differ. A label adds a few carbons, permethylation a sixth, and a sulphate is rare.
         */
        traits.carbon = (pk_atom_scatter){3, 0.02, 0.002};
        traits.sulphur = (pk_atom_scatter){0.3, 0.005, 0};
        traits.mz_per_charge = 60;
        break;
    case PK_RNA:
    case PK_DNA:
        /* Bases hardly differ; methyl groups and a few thioates do more. Any phosphate can be charged, and a
         * molecule shows a long series of charge states. */
        traits.carbon = (pk_atom_scatter){1.5, 0.03, 0.001};
        traits.sulphur = (pk_atom_scatter){0.3, 0.01, 0};
        traits.charge_exponent = 1;
        traits.second_charge_mz = 100;
        traits.any_charge_mz = 250;
        break;
    case PK_ORGANICS:
        /* From 0.02 carbons in each dalton, in perfluorinated acids, to 0.08 in aromatic hydrocarbons. */
        traits.carbon = (pk_atom_scatter){1, 0, 0.013};
        traits.sulphur = (pk_atom_scatter){0.15, 0, 0.0004};
        /* A radical cation and its fragments come with and without one more hydrogen. */
        traits.companion_shift = PK_ELEMENTS[PK_HYDROGEN].isotopes[0].mass;
        traits.companion_share = 0.1;
        traits.charge_exponent = 4;
        traits.most_charges = 4;
        traits.second_charge_mz = 50;
        traits.mz_per_charge = 150;
        traits.heaviest = 10000;
        list_organic_variants(&traits);
        break;
    default:
        set_polymer_scatter(&chemistry->repeat_unit, &traits);
        traits.charge_exponent = 2;
        traits.any_charge_mz = 250;
    }
    return traits;
}
