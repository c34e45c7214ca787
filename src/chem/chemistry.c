#include "chem/chemistry.h"

#include <string.h>
#include <strings.h>

/* CODATA 2018. */
static const double ELECTRON = 0.000548579909;

static const struct {
    const char *name, *residue;
} CLASSES[PK_POLYMERS] = {
    /* Averagine (Senko et al. 1995). */
    [PK_PEPTIDES] = {"peptide", "C4.9384H7.7583N1.3577O1.4773S0.0417"},
    /* A biantennary N-glycan: five hexoses, four N-acetylhexosamines, a fucose and a sialic acid. */
    [PK_GLYCANS] = {"glycan", "C79H129N5O57"},
    /* The four nucleotides in equal shares. */
    [PK_RNA] = {"rna", "C9.5H11.75N3.75O7P"},
    [PK_DNA] = {"dna", "C9.75H12.25N3.75O6P"},
    /* Midway between sugars, with 40% of their mass in carbon, and hydrocarbons, with 90%. */
    [PK_ORGANICS] = {"organic", "C16H22N1.5O3.5"},
};

static pk_status parse_repeat_unit(const char *text, pk_mean_formula *unit, pk_error *error)
{
    PK_TRY(pk_mean_formula_parse(text, unit, error));
    double atoms = 0;
    for (int i = 0; i < PK_ELEMENT_COUNT; i++) {
        if (unit->atoms[i] < 0)
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "the formula has fewer than 0 atoms of %s",
                           PK_ELEMENTS[i].symbol);
        atoms += unit->atoms[i];
    }
    return atoms > 0 ? PK_OK : PK_FAIL(error, PK_ERROR_ARGUMENT, "the formula has no atoms");
}

pk_status pk_chemistry_parse(pk_chemistry_choice choice, pk_chemistry *chemistry, pk_error *error)
{
    const char *model = choice.model;
    if (choice.adduct < 0 || choice.adduct > PK_ADDUCT_NONE)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "there is no `adduct` %d", choice.adduct);
    *chemistry = (pk_chemistry){.adduct = (pk_adduct)choice.adduct};
    while (model && chemistry->molecules < PK_POLYMERS &&
           strcasecmp(model, CLASSES[chemistry->molecules].name) != 0)
        chemistry->molecules++;
    if (chemistry->molecules != PK_POLYMERS)
        return PK_OK;
    pk_status status = parse_repeat_unit(model, &chemistry->repeat_unit, error);
    if (status != PK_OK)
        pk_error_prefix(error, "`model` is '%.60s', not peptide, glycan, rna, dna, organic or a repeat unit",
                        model);
    return status;
}

const char *pk_class_name(pk_molecule_class molecules)
{
    return molecules < PK_POLYMERS ? CLASSES[molecules].name : NULL;
}

pk_mean_formula pk_mean_residue(const pk_chemistry *chemistry)
{
    pk_mean_formula residue = chemistry->repeat_unit;
    pk_error never;
    if (chemistry->molecules != PK_POLYMERS)
        pk_mean_formula_parse(CLASSES[chemistry->molecules].residue, &residue, &never);
    return residue;
}

pk_formula pk_carrier_atoms(pk_adduct adduct, pk_polarity polarity)
{
    if (adduct == PK_ADDUCT_NONE)
        return (pk_formula){0};
    if (polarity == PK_NEGATIVE)
        return (pk_formula){{[PK_HYDROGEN] = -1}};
    static const pk_formula CATIONS[] = {[PK_ADDUCT_H] = {{[PK_HYDROGEN] = 1}},
                                         [PK_ADDUCT_NA] = {{[PK_SODIUM] = 1}},
                                         [PK_ADDUCT_K] = {{[PK_POTASSIUM] = 1}},
                                         [PK_ADDUCT_NH4] = {{[PK_NITROGEN] = 1, [PK_HYDROGEN] = 4}}};
    return CATIONS[adduct];
}

double pk_carrier_mass(pk_adduct adduct, pk_polarity polarity)
{
    if (adduct == PK_ADDUCT_NONE)
        return polarity == PK_NEGATIVE ? ELECTRON : -ELECTRON;
    if (adduct == PK_ADDUCT_H || polarity == PK_NEGATIVE)
        return pk_charge_mass(polarity);
    pk_formula atoms = pk_carrier_atoms(adduct, polarity);
    return pk_formula_mass(&atoms) - ELECTRON;
}
