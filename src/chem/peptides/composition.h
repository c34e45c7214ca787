/* What follows from a sequence's residues and modifications, once they have been read. */
#ifndef PK_CHEM_PEPTIDES_COMPOSITION_H
#define PK_CHEM_PEPTIDES_COMPOSITION_H

#include "chem/peptides/proforma.h"

/* By site, with the unplaced ones last. */
pk_status pk_sequence_order_mods(pk_sequence *sequence, pk_arena *arena, pk_error *error);
/* Fills in the formula and the mass. */
pk_status pk_sequence_add_up(pk_sequence *sequence, size_t chains, pk_error *error);
/* Moves all atoms of an element in that formula to the isotope, which is written as in "13C" or "D". */
pk_status pk_sequence_label_atoms(pk_sequence *sequence, const char *isotope, size_t length, pk_error *error);

#endif
