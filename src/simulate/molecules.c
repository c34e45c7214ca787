#include "simulate/molecules.h"

#include "chem/isotopes/composition.h"
#include "core/memory.h"
#include "core/model/range.h"
#include "simulate/sequences.h"

#include <math.h>

#define CHNOP(c, h, n, o, p)                                                                                 \
    {                                                                                                        \
        {                                                                                                    \
            [PK_CARBON] = (c), [PK_HYDROGEN] = (h), [PK_NITROGEN] = (n), [PK_OXYGEN] = (o),                  \
            [PK_PHOSPHORUS] = (p)                                                                            \
        }                                                                                                    \
    }

/* Hexose, N-acetylhexosamine, fucose and sialic acid, each as often as it is drawn. */
static const pk_formula SUGARS[] = {CHNOP(6, 10, 0, 5, 0), CHNOP(6, 10, 0, 5, 0), CHNOP(6, 10, 0, 5, 0),
                                    CHNOP(8, 13, 1, 5, 0), CHNOP(8, 13, 1, 5, 0), CHNOP(6, 10, 0, 4, 0),
                                    CHNOP(11, 17, 1, 8, 0)};
/* The reducing end: free, reduced, or labelled with 2-aminobenzamide. */
static const pk_formula GLYCAN_ENDS[] = {CHNOP(0, 2, 0, 1, 0), CHNOP(0, 4, 0, 1, 0), CHNOP(7, 10, 2, 1, 0)};
/* A, C, G, and U or T. */
static const pk_formula RIBONUCLEOTIDES[] = {CHNOP(10, 12, 5, 6, 1), CHNOP(9, 12, 3, 7, 1),
                                             CHNOP(10, 12, 5, 7, 1), CHNOP(9, 11, 2, 8, 1)};
static const pk_formula DEOXYNUCLEOTIDES[] = {CHNOP(10, 12, 5, 5, 1), CHNOP(9, 12, 3, 6, 1),
                                              CHNOP(10, 12, 5, 6, 1), CHNOP(10, 13, 2, 7, 1)};
/* Two hydroxyl groups, a phosphate, or a cyclic one. */
static const pk_formula STRAND_ENDS[] = {CHNOP(0, 1, 0, -2, -1), CHNOP(0, 2, 0, 1, 0), CHNOP(0, 0, 0, 0, 0)};

/* Has at least one residue. */
static pk_formula chain_of(const pk_formula *residues, size_t kinds, pk_formula ends, pk_random *random,
                           double mass)
{
    for (bool is_first = true;; is_first = false) {
        const pk_formula *residue = &residues[pk_random_below(random, kinds)];
        if (!is_first && pk_formula_mass(residue) > 2 * (mass - pk_formula_mass(&ends)))
            return ends;
        pk_formula_add(&ends, residue, 1);
    }
}

/* One atom with this probability, and each further one with the second. */
static int few_atoms(pk_random *random, double first, double further, int most)
{
    int atoms = 0;
    while (atoms < most && pk_random_uniform(random, 0, 1) < (atoms ? further : first))
        atoms++;
    return atoms;
}

/* A third of them have halogens, as in a screen for pesticides. */
static pk_formula small_molecule(pk_random *random, double mass)
{
    pk_formula molecule = {0};
    int *atoms = molecule.atoms;
    atoms[PK_CHLORINE] = few_atoms(random, 0.25, 0.55, (int)(0.7 * mass / 35));
    atoms[PK_BROMINE] = few_atoms(random, 0.1, 0.45, (int)((0.8 * mass - pk_formula_mass(&molecule)) / 79));
    atoms[PK_SULPHUR] = few_atoms(random, 0.15, 0.25, (int)((0.8 * mass - pk_formula_mass(&molecule)) / 32));
    double rest = mass - pk_formula_mass(&molecule);
    atoms[PK_CARBON] = (int)pk_max(rest * pk_random_uniform(random, 0.4, 0.88) / 12, 1);
    atoms[PK_HYDROGEN] = 1 + (int)(atoms[PK_CARBON] * pk_random_uniform(random, 0.6, 2));
    while (pk_formula_mass(&molecule) + 8 < mass)
        atoms[pk_random_below(random, 3) ? PK_OXYGEN : PK_NITROGEN]++;
    return molecule;
}

/* Whole units between end groups of up to eight carbons. With decimals, the unit is a mean, and the number of
 * each atom scatters about it: a rare one's as a count does, and the others' half as much. */
static pk_formula polymer(const pk_mean_formula *unit, pk_random *random, double mass)
{
    pk_composition composition;
    pk_composition_of(unit, &composition);
    int carbons = (int)pk_random_below(random, 9), oxygens = 1 + (int)pk_random_below(random, 2);
    pk_formula molecule = CHNOP(carbons, 2 * carbons + 2, 0, oxygens, 0);
    double units = pk_max(round((mass - pk_formula_mass(&molecule)) / composition.unit_mass), 1);
    for (const struct pk_constituent *one = composition.of; one < composition.of + composition.count; one++) {
        double each = one->per_dalton * composition.unit_mass, atoms = units * each;
        if (pk_has_decimals(unit))
            atoms += sqrt(atoms) * (each < 0.5 ? 1 : 0.5) * pk_random_normal(random);
        molecule.atoms[one->index] += (int)pk_max(round(atoms), 0);
    }
    return molecule;
}

pk_formula pk_random_molecule(const pk_chemistry *chemistry, pk_random *random, double mass)
{
    switch (chemistry->molecules) {
    case PK_PEPTIDES:
        return pk_random_composition(random, mass);
    case PK_GLYCANS:
        return chain_of(SUGARS, PK_COUNT(SUGARS), GLYCAN_ENDS[pk_random_below(random, PK_COUNT(GLYCAN_ENDS))],
                        random, mass);
    case PK_RNA:
    case PK_DNA:
        return chain_of(chemistry->molecules == PK_RNA ? RIBONUCLEOTIDES : DEOXYNUCLEOTIDES,
                        PK_COUNT(RIBONUCLEOTIDES),
                        STRAND_ENDS[pk_random_below(random, PK_COUNT(STRAND_ENDS))], random, mass);
    case PK_ORGANICS:
        return small_molecule(random, mass);
    default:
        return polymer(&chemistry->repeat_unit, random, mass);
    }
}

pk_status pk_pattern_of_ion(const pk_chemistry *chemistry, const pk_formula *molecule, int charge,
                            pk_polarity polarity, double cutoff, pk_pattern *pattern, pk_error *error)
{
    pk_composition composition = {0};
    if (chemistry->molecules == PK_POLYMERS)
        pk_composition_of(&chemistry->repeat_unit, &composition);
    pk_atoms atoms[PK_ELEMENT_COUNT + 1];
    for (int i = 0; i < PK_ELEMENT_COUNT; i++)
        atoms[i] = (pk_atoms){&PK_ELEMENTS[i], molecule->atoms[i]};
    for (const struct pk_constituent *one = composition.of; one < composition.of + composition.count; one++)
        atoms[one->index].element = &one->element;
    int potassium = pk_potassium_in(chemistry->adduct, charge, polarity);
    atoms[PK_ELEMENT_COUNT] = (pk_atoms){&PK_ELEMENTS[PK_POTASSIUM], potassium};
    PK_TRY(pk_pattern_of_atoms(atoms, PK_COUNT(atoms), PK_EXACT_PATTERN, cutoff, pattern, error));
    double carrier = pk_carrier_mass(chemistry->adduct, polarity),
           counted = potassium * PK_ELEMENTS[PK_POTASSIUM].isotopes[0].mass;
    for (int k = 0; k < pattern->count; k++)
        pattern->mass[k] = pk_mz_with_carriers(pattern->mass[k] - counted, charge, carrier);
    return PK_OK;
}
