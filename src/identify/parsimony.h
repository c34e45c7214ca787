/* Protein groups. */
#ifndef PK_IDENTIFY_PARSIMONY_H
#define PK_IDENTIFY_PARSIMONY_H

#include "core/model/match.h"

/* Explains the peptides of the matches of rank 1 with few groups of proteins, and gives the groups scores and
 * q-values. Groups are numbered from the best; those that lost to their own target or decoy come last, with a
 * q-value of 1. `decoy_tag` tells which decoy is whose, and is NULL for the usual tags. */
pk_status pk_group_proteins(pk_match_set *set, const char *decoy_tag, pk_error *error);

#endif
