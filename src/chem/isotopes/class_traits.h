/* How the molecules of one class differ from each other, and how they take charges. */
#ifndef PK_CHEM_ISOTOPES_CLASS_TRAITS_H
#define PK_CHEM_ISOTOPES_CLASS_TRAITS_H

#include "chem/chemistry.h"
#include "chem/isotopes/composition.h"

/* The standard deviation of a number of atoms among the molecules of one mass. End groups add a fixed part,
 * residues that are drawn by chance one that grows as the root of the mass, and families of compounds one in
 * proportion to it. */
typedef struct pk_atom_scatter {
    double fixed, per_root, per_dalton;
} pk_atom_scatter;

/* A molecule's number of the atoms that shape its pattern so much that each number is a pattern of its own.
 */
typedef struct pk_variant {
    int chlorine, bromine, sulphur;
    float share; /* of the molecules */
} pk_variant;

static inline bool pk_has_halogens(const pk_variant *variant)
{
    return variant->chlorine || variant->bromine;
}

enum { PK_MOST_VARIANTS = 75 };

typedef struct pk_class_traits {
    double spacing;            /* between the tallest peaks, in Da */
    double monoisotopic_share; /* the monoisotopic mass over the average one */

    /* Carbon stands for all atoms that raise the next isotope, and sulphur for those that raise the second.
     */
    pk_atom_scatter carbon, sulphur;
    double sulphurs_per_dalton;

    /* A form that is about one isotope heavier, and the share of the molecules that come with it. */
    double companion_shift, companion_share;

    int charge_exponent; /* the usual shares of the charges fall with this power, from 1 to 4 */
    int most_charges;
    /* Charges repel each other. A second one needs the first m/z, and each further one the second more, until
     * from the third on a chain is long enough for any number. */
    double second_charge_mz, mz_per_charge, any_charge_mz;
    double heaviest;

    /* The first has none of these atoms, and in most classes it is the only one. */
    pk_variant variants[PK_MOST_VARIANTS];
    int variant_count;
} pk_class_traits;

pk_class_traits pk_traits_of(const pk_chemistry *chemistry, const pk_composition *composition);

#endif
