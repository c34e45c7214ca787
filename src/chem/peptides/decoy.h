/* Decoy proteins, whose matches are false and so tell how many of the others are. */
#ifndef PK_CHEM_PEPTIDES_DECOY_H
#define PK_CHEM_PEPTIDES_DECOY_H

#include "chem/peptides/digest.h"
#include "chem/peptides/modification.h"

/* Put before the accession of the decoys that are made here. */
#define PK_DECOY_PREFIX "DECOY_"

/* The part of an accession that marks a decoy. The rest is usually its target's accession. */
typedef struct pk_decoy_mark {
    size_t start, length; /* the length is 0 if there is none */
} pk_decoy_mark;

/* Looks for `tag`, or if that is NULL for the usual tags, at both ends of the accession and of its fields
 * between bars, as in sp|P02769_REVERSED|ALBU_BOVIN. */
pk_decoy_mark pk_find_decoy_mark(const char *accession, const char *tag);

static inline bool pk_is_decoy_name(const char *accession, const char *tag)
{
    return pk_find_decoy_mark(accession, tag).length > 0;
}

typedef struct pk_decoy_maker {
    uint32_t sites, after; /* the residues at which the enzyme cuts, and those that it cuts after */
    /* For a peptide's first residue, the last ones with which its reversal would have its fragments. */
    uint32_t mirrored['Z' - 'A' + 1];
} pk_decoy_maker;

pk_decoy_maker pk_decoy_maker_for(const pk_enzyme *enzyme, const pk_mod_rules *rules);

/* Turns a protein into its decoy, in place. The stretches between the enzyme's sites are reversed, so that
 * every peptide has a decoy of the same mass and ends; and interleaved too, where that decoy would have the
 * peptide's fragments. An enzyme that cuts often leaves too little to reverse: then the whole chain is. */
void pk_make_decoy(char *sequence, size_t length, const pk_decoy_maker *maker);

#endif
