/* Reading modified sequences in ProForma 2.0 (HUPO-PSI): modifications on residues and termini, by Unimod
 * name or accession, mass or formula, and a charge. Cross-links, glycans and ambiguity are refused. */
#ifndef PK_CHEM_PEPTIDES_PROFORMA_H
#define PK_CHEM_PEPTIDES_PROFORMA_H

#include "chem/peptides/modification.h"
#include "core/memory.h"

typedef struct pk_placed_mod {
    size_t site; /* 0 is the N terminus, 1 to length the residues, length + 1 the C terminus */
    pk_modification modification;
} pk_placed_mod;

typedef struct pk_sequence {
    char *residues; /* upper case, with a NUL */
    size_t length;
    pk_placed_mod *mods; /* by site; a site can have several */
    size_t mod_count;
    int charge;         /* from "/2"; 0 if none is written */
    double mass;        /* neutral and monoisotopic */
    pk_formula formula; /* without the modifications that are known only by their mass */
} pk_sequence;

/* Reads such as "[Acetyl]-PEM[+15.995]TIDE/2". The arrays are taken from the arena. Bad text is
 * PK_ERROR_ARGUMENT. */
pk_status pk_proforma_parse(const char *text, pk_arena *arena, pk_sequence *sequence, pk_error *error);

#endif
