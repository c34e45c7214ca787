/* The fragments of a peptide's backbone (Roepstorff and Fohlman 1984, Biomed. Mass Spectrom. 11, 601). */
#ifndef PK_CHEM_PEPTIDES_FRAGMENTS_H
#define PK_CHEM_PEPTIDES_FRAGMENTS_H

#include "chem/peptides/amino_acids.h"
#include "chem/peptides/peptidoform.h"
#include "chem/peptides/proforma.h"
#include "core/model/activation.h"

#define PK_AMMONIA 17.02654910112
#define PK_CARBON_MONOXIDE 27.99491461957
#define PK_HYDROGEN_ATOM 1.00782503223
#define PK_PHOSPHORIC_ACID 97.97689557

/* Collisions give b and y ions; electron transfer and capture give c and z-dot ions. */
typedef enum pk_ion_series { PK_BY_IONS, PK_CZ_IONS, PK_BCYZ_IONS } pk_ion_series;

/* Electrons give all four with supplemental activation, or if they are fast, as in EAD. */
static inline pk_ion_series pk_series_after(pk_activation methods)
{
    return !pk_gives_cz_ions(methods) ? PK_BY_IONS : methods & ~(PK_ETD | PK_ECD) ? PK_BCYZ_IONS : PK_CZ_IONS;
}

static inline bool pk_has_by_ions(pk_ion_series series)
{
    return series != PK_CZ_IONS;
}

static inline bool pk_has_cz_ions(pk_ion_series series)
{
    return series != PK_BY_IONS;
}

/* What turns c into c-1, or z into z+1. */
static inline double pk_hydrogen_transfer(bool n_terminal)
{
    return n_terminal ? -PK_HYDROGEN_ATOM : PK_HYDROGEN_ATOM;
}

/* A peptide's fragment ladder, as its prefix masses. */
typedef struct pk_ladder {
    const char *residues;
    int length;
    double mass; /* of the whole peptide */
    /* prefix[i] is the sum of the first i residues and their modifications: a b ion less its protons. */
    double prefix[PK_MAX_PEPTIDE + 1];
    /* The first and last residue, from 1, that can lose phosphoric acid; 0 if none can. */
    int first_labile, last_labile;
} pk_ladder;

/* Takes note of a modification, if it is a phosphate on S or T. That of Y stays on under collisions. */
static inline void pk_note_labile(pk_ladder *ladder, int site, double added)
{
    /* Takes in a typed 79.97, but not sulfate. */
    const double off = added - (PK_PHOSPHORIC_ACID - PK_WATER), most_off = 0.007;
    if (off * off > most_off * most_off || site < 1 || site > ladder->length ||
        (ladder->residues[site - 1] != 'S' && ladder->residues[site - 1] != 'T'))
        return;
    ladder->first_labile = ladder->first_labile && ladder->first_labile < site ? ladder->first_labile : site;
    ladder->last_labile = ladder->last_labile > site ? ladder->last_labile : site;
}

static inline bool pk_fragment_is_labile(const pk_ladder *ladder, int bond, bool n_terminal)
{
    return ladder->first_labile && (n_terminal ? ladder->first_labile <= bond : ladder->last_labile > bond);
}

void pk_ladder_of(const pk_peptidoform *form, const pk_mod_rules *rules, pk_ladder *ladder);
/* The sequence has at most PK_MAX_PEPTIDE residues, and lasts as long as the ladder. */
void pk_ladder_of_sequence(const pk_sequence *sequence, pk_ladder *ladder);

/* The neutral masses of the two fragments of the bond that follows `bond` residues: c and z if the
 * series has them, else b and y. */
static inline double pk_n_terminal_fragment(const pk_ladder *ladder, int bond, pk_ion_series series)
{
    return ladder->prefix[bond] + (pk_has_cz_ions(series) ? PK_AMMONIA : 0);
}

static inline double pk_c_terminal_fragment(const pk_ladder *ladder, int bond, pk_ion_series series)
{
    return ladder->mass - ladder->prefix[bond] - (pk_has_cz_ions(series) ? PK_AMMONIA - PK_HYDROGEN_ATOM : 0);
}

static inline double pk_fragment_mass(const pk_ladder *ladder, int bond, bool n_terminal,
                                      pk_ion_series series)
{
    return n_terminal ? pk_n_terminal_fragment(ladder, bond, series)
                      : pk_c_terminal_fragment(ladder, bond, series);
}

#endif
