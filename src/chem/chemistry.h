/* What the ions of a spectrum are: the class of their molecules, and what carries their charge. */
#ifndef PK_CHEM_CHEMISTRY_H
#define PK_CHEM_CHEMISTRY_H

#include "chem/formula.h"
#include "chem/mass.h"
#include "peakline/isotopes.h"

typedef enum pk_molecule_class {
    PK_PEPTIDES,
    PK_GLYCANS,
    PK_RNA,
    PK_DNA,
    PK_ORGANICS,
    PK_POLYMERS /* of a repeat unit that is given as a formula */
} pk_molecule_class;

/* In the order of pk_adduct. */
#define PK_ADDUCT_CHOICES "H|Na|K|NH4|none"

/* A zeroed struct stands for protonated peptides. */
typedef struct pk_chemistry {
    pk_molecule_class molecules;
    pk_adduct adduct;
    pk_mean_formula repeat_unit; /* of polymers only */
} pk_chemistry;

/* The same as a user states it. */
typedef struct pk_chemistry_choice {
    const char *model; /* the name of a class, or the formula of a repeat unit; NULL for peptides */
    int adduct;        /* as pk_adduct */
} pk_chemistry_choice;

/* A failure is PK_ERROR_ARGUMENT, and names the parameter. */
pk_status pk_chemistry_parse(pk_chemistry_choice choice, pk_chemistry *chemistry, pk_error *error);

/* As `model` has it; NULL for polymers. */
const char *pk_class_name(pk_molecule_class molecules);

/* The mean residue of the class, or the repeat unit. */
pk_mean_formula pk_mean_residue(const pk_chemistry *chemistry);

/* The atoms that each charge brings. A negative ion has lost protons, whichever cation the positive ones of
 * its sample carry; with PK_ADDUCT_NONE it has gained electrons. */
pk_formula pk_carrier_atoms(pk_adduct adduct, pk_polarity polarity);

/* Potassium is the only adduct whose isotopes change a pattern. Returns its number of atoms in an ion. */
static inline int pk_potassium_in(pk_adduct adduct, int charge, pk_polarity polarity)
{
    return adduct == PK_ADDUCT_K && polarity != PK_NEGATIVE ? charge : 0;
}

/* What each charge adds to the mass of an ion. Unknown polarity counts as positive. */
double pk_carrier_mass(pk_adduct adduct, pk_polarity polarity);

/* `charge` is above 0 in either polarity, and `carrier` is from pk_carrier_mass. */
static inline double pk_mass_without_carriers(double mz, int charge, double carrier)
{
    return (mz - carrier) * charge;
}

static inline double pk_mz_with_carriers(double mass, int charge, double carrier)
{
    return mass / charge + carrier;
}

#endif
