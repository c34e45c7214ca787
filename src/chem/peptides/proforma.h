/* Reading modified sequences in ProForma 2.0 (HUPO-PSI). */
#ifndef PK_CHEM_PEPTIDES_PROFORMA_H
#define PK_CHEM_PEPTIDES_PROFORMA_H

#include "chem/peptides/modification.h"
#include "core/memory.h"

#define PK_NO_SITE SIZE_MAX

typedef struct pk_placed_mod {
    size_t site; /* 0 is the N terminus, 1 to length the residues, length + 1 the C terminus */
    pk_modification modification;
} pk_placed_mod;

typedef struct pk_sequence {
    char *residues; /* upper case, with a NUL */
    size_t length;
    pk_placed_mod *mods; /* by site, with PK_NO_SITE last; a site can have several */
    size_t mod_count;
    int charge;         /* from "/2"; 0 if none is written */
    double mass;        /* neutral and monoisotopic */
    pk_formula formula; /* without the modifications that are known only by their mass */
    bool is_ambiguous;  /* a modification has PK_NO_SITE */
} pk_sequence;

/* How much a caller can take; each includes those before it. What goes beyond is refused by its name. */
typedef enum pk_proforma_scope {
    PK_PROFORMA_PLACED,      /* one chain, with each modification on its site */
    PK_PROFORMA_UNPLACED,    /* labile modifications, and those of unknown or ambiguous site */
    PK_PROFORMA_COMPOSITION, /* cross-links, branches, isotope labels, gaps, and residues of unknown order */
} pk_proforma_scope;

/* Reads such as "[Acetyl]-PEM[+15.995]TIDE/2". The arrays are taken from the arena. Bad text is
 * PK_ERROR_ARGUMENT. */
pk_status pk_proforma_read(const char *text, pk_proforma_scope scope, pk_arena *arena, pk_sequence *sequence,
                           pk_error *error);
/* The same for PK_PROFORMA_PLACED. */
pk_status pk_proforma_parse(const char *text, pk_arena *arena, pk_sequence *sequence, pk_error *error);

/* The bracket that closes the '[', '(' or '{' at `open`; NULL if there is none. */
const char *pk_closing_bracket(const char *open);

#endif
