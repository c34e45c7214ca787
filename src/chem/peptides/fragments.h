/* The fragments of a peptide's backbone (Roepstorff and Fohlman 1984, Biomed. Mass Spectrom. 11, 601). */
#ifndef PK_CHEM_PEPTIDES_FRAGMENTS_H
#define PK_CHEM_PEPTIDES_FRAGMENTS_H

#include "chem/peptides/peptidoform.h"
#include "chem/peptides/proforma.h"

#define PK_AMMONIA 17.02654910112
#define PK_CARBON_MONOXIDE 27.99491461957
#define PK_HYDROGEN_ATOM 1.00782503223

/* Collisions give b and y ions; electron transfer and capture give c and z-dot ions. */
typedef enum pk_ion_series { PK_BY_IONS, PK_CZ_IONS } pk_ion_series;

/* A peptide's fragment ladder, as its prefix masses. */
typedef struct pk_ladder {
    const char *residues;
    int length;
    double mass; /* of the whole peptide */
    /* prefix[i] is the sum of the first i residues and their modifications: a b ion less its protons. */
    double prefix[PK_MAX_PEPTIDE + 1];
} pk_ladder;

void pk_ladder_of(const pk_peptidoform *form, const pk_mod_rules *rules, pk_ladder *ladder);
/* The sequence has at most PK_MAX_PEPTIDE residues, and lasts as long as the ladder. */
void pk_ladder_of_sequence(const pk_sequence *sequence, pk_ladder *ladder);

/* The neutral masses of the two fragments of the bond that follows `bond` residues. */
static inline double pk_n_terminal_fragment(const pk_ladder *ladder, int bond, pk_ion_series series)
{
    return ladder->prefix[bond] + (series == PK_CZ_IONS ? PK_AMMONIA : 0);
}

static inline double pk_c_terminal_fragment(const pk_ladder *ladder, int bond, pk_ion_series series)
{
    return ladder->mass - ladder->prefix[bond] - (series == PK_CZ_IONS ? PK_AMMONIA - PK_HYDROGEN_ATOM : 0);
}

#endif
