/* Finding the proteins of peptides. */
#ifndef PK_IDENTIFY_TANDEM_LOCATE_H
#define PK_IDENTIFY_TANDEM_LOCATE_H

#include "core/model/match.h"
#include "identify/tandem/sequence_db.h"

/* Gives each match its proteins, and says whether it is a decoy. I, J and L count as one. Of a peptide's
 * places, those that the digestion allows come before the others, and targets before decoys; only the places
 * of the best kind are kept. What the set knew of proteins before is dropped. */
pk_status pk_locate_peptides(const pk_sequence_db *database, const pk_digestion *digestion, pk_match_set *set,
                             pk_error *error);

/* How many of the two ends of a peptide at this place are the enzyme's or the protein's. */
int pk_specific_ends(const pk_digestion *digestion, const char *residues, size_t length, pk_evidence at);

#endif
