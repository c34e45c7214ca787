/* Decoy proteins, whose matches are false and so tell how many of the others are. */
#ifndef PK_CHEM_PEPTIDES_DECOY_H
#define PK_CHEM_PEPTIDES_DECOY_H

#include "chem/peptides/digest.h"

/* Put before the accession of the decoys that are made here. */
#define PK_DECOY_PREFIX "DECOY_"

/* Whether the accession starts or ends with `tag`; if that is NULL, with one of the usual tags. */
bool pk_is_decoy_name(const char *accession, const char *tag);

/* Turns a protein into its decoy, in place. The stretches between the enzyme's sites are reversed, so that
 * every peptide has a decoy of the same mass and ends. An enzyme that cuts often leaves too little to
 * reverse: then the whole chain is. */
void pk_make_decoy(char *sequence, size_t length, const pk_enzyme *enzyme);

#endif
