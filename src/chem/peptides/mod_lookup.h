/* Finding a modification by what other vocabularies and programs call it, or by its mass. */
#ifndef PK_CHEM_PEPTIDES_MOD_LOOKUP_H
#define PK_CHEM_PEPTIDES_MOD_LOOKUP_H

#include "chem/peptides/modification.h"

/* As pk_modification_parse, and also ProForma's prefixed masses ("Obs:+15.995"), glycan compositions
 * ("Glycan:HexNAc2Hex5"), and the common entries of PSI-MOD, RESID and XLMOD by accession or name. */
pk_status pk_modification_named(const char *text, size_t length, pk_modification *modification,
                                pk_error *error);

/* A site is a residue, or 'n' or 'c' for a terminus. This is its mass without a modification. */
double pk_unmodified_mass(char site);

typedef enum pk_unsigned_mass {
    PK_MASS_ADDED,      /* as Comet writes it: M[15.9949] */
    PK_MASS_WHOLE,      /* with the site's own, as the Trans-Proteomic Pipeline writes it: M[147] */
    PK_MASS_UNEXPLAINED /* no usual modification of the site tells which */
} pk_unsigned_mass;

/* What a number without a sign stands for. `modification` gets a name only if a usual one fits. */
pk_unsigned_mass pk_explain_unsigned_mass(const char *number, size_t length, char site,
                                          pk_modification *modification);

#endif
