/* The peptide mass rule: monoisotopic masses of peptides cluster near the multiples of one number. */
#ifndef PK_CHEM_PEPTIDES_MASS_RULE_H
#define PK_CHEM_PEPTIDES_MASS_RULE_H

#include <math.h>

/* As in Wolski et al. 2005. The deisotoper's optional filter keeps the constants of its own paper, Slawski et
 * al. 2012, whose clusters lie 0.02 Da lower at 3 kDa. */
#define PK_PEPTIDE_SPACING 1.000495
/* What the water and the last K or R of a tryptic peptide add to the multiple. It depends on the proteome's
 * composition, by about the second number. */
#define PK_PEPTIDE_OFFSET 0.02
#define PK_PEPTIDE_OFFSET_ERROR 0.01

/* How far a neutral mass lies above the nearest cluster's centre; from -0.5 to 0.5. */
static inline double pk_rule_distance(double mass)
{
    double shifted = mass - PK_PEPTIDE_OFFSET;
    return shifted - PK_PEPTIDE_SPACING * floor(shifted / PK_PEPTIDE_SPACING + 0.5);
}

/* The standard deviation of that distance, which grows as the root of the number of residues. */
static inline double pk_rule_spread(double mass)
{
    return 0.0017 * sqrt(mass);
}

#endif
