/* Modifications as mzTab 1.0 writes them, for identifications and for linked maps alike. */
#ifndef PK_IO_MATCHES_MZTAB_MZTAB_MODS_H
#define PK_IO_MATCHES_MZTAB_MZTAB_MODS_H

#include "chem/peptides/proforma.h"
#include "core/buffer.h"
#include "core/model/match.h"

/* Appends the metadata lines: the modifications that the sets' searches name, and as variable ones those that
 * only their peptides show. A failed allocation marks `text`. */
void pk_mztab_searched_mods(pk_buffer *text, const pk_match_set *sets, size_t count);

/* Appends a tab and the cell of the column `modifications`. */
void pk_mztab_placed_mods(pk_buffer *text, const pk_sequence *sequence);
/* The same, with the probability of each site that is in doubt (core/model/site_probabilities.h). */
void pk_mztab_scored_mods(pk_buffer *text, const pk_sequence *sequence, const char *site_probabilities);

#endif
