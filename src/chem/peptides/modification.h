/* Modifications, and the rules that say where a search puts them. */
#ifndef PK_CHEM_PEPTIDES_MODIFICATION_H
#define PK_CHEM_PEPTIDES_MODIFICATION_H

#include "chem/formula.h"

typedef struct pk_modification {
    char name[64]; /* as ProForma writes it: "Oxidation", "+15.995" or "Formula:O" */
    int unimod;    /* the accession number; 0 if it has none */
    double mass;
    pk_formula formula; /* all zero where only the mass is known */
} pk_modification;

/* Reads a Unimod name in any case, "UNIMOD:35", a mass in Da or "Formula:C2H2O". A failure is
 * PK_ERROR_ARGUMENT, as for all that follows. */
pk_status pk_modification_parse(const char *text, size_t length, pk_modification *modification,
                                pk_error *error);
/* The built-in modification of an index from 0 on; false past the last. */
bool pk_modification_at(size_t index, pk_modification *modification);

/* Adds to a set of residues those that Unimod groups with them, as W with H for Oxidation. */
uint32_t pk_unimod_site_groups(const pk_modification *modification, uint32_t residues);

typedef enum pk_mod_position {
    PK_ON_RESIDUE,
    PK_ON_N_TERM,
    PK_ON_C_TERM,
    PK_ON_PROTEIN_N_TERM,
    PK_ON_PROTEIN_C_TERM
} pk_mod_position;

static inline bool pk_is_n_terminal(pk_mod_position position)
{
    return position == PK_ON_N_TERM || position == PK_ON_PROTEIN_N_TERM;
}

/* As in a rule: "N-term", "Protein C-term", and "" for a residue. */
const char *pk_terminus_name(pk_mod_position position);

typedef struct pk_mod_rule {
    pk_modification modification;
    pk_mod_position position;
    uint32_t residues; /* the set that it sits on, or that the terminus must have */
    bool fixed;
} pk_mod_rule;

enum { PK_MAX_MOD_RULES = 16 };

/* A zeroed struct has no rules. */
typedef struct pk_mod_rules {
    int count;
    pk_mod_rule rules[PK_MAX_MOD_RULES];
} pk_mod_rules;

/* Adds a comma-separated list such as "Oxidation (M), +79.966@STY, Acetyl (Protein N-term), Gln->pyro-Glu
 * (N-term Q)". A name alone goes on its usual sites. NULL, "" and "none" add nothing. */
pk_status pk_mod_rules_add(pk_mod_rules *rules, const char *list, bool fixed, pk_error *error);

#endif
