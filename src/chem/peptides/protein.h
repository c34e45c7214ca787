/* A protein of a sequence database. */
#ifndef PK_CHEM_PEPTIDES_PROTEIN_H
#define PK_CHEM_PEPTIDES_PROTEIN_H

#include <stdbool.h>
#include <stddef.h>

typedef struct pk_protein {
    const char *name, *description; /* the header's first word, and the rest; neither holds a tab */
    const char *sequence;           /* upper-case letters, with '*' between chains; may be empty */
    size_t length;
    bool decoy; /* going by its name: DECOY_P1, rev_P1, P1_REVERSED and the like */
} pk_protein;

#endif
