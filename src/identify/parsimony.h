/* Protein groups. */
#ifndef PK_IDENTIFY_PARSIMONY_H
#define PK_IDENTIFY_PARSIMONY_H

#include "core/model/match.h"

/* Explains the peptides of the matches of rank 1 with few groups of proteins, and gives the groups scores and
 * q-values. Groups are numbered from the best. */
pk_status pk_group_proteins(pk_match_set *set, pk_error *error);

#endif
