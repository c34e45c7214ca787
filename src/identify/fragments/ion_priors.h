/* Which of a peptide's fragments a spectrum is likely to show, and how strongly. The figures are rounded
 * shares of the ions that confident matches of tryptic peptides show, lowered a little since the matches that
 * need deciding are the weaker ones. Those for electrons are not measured; they follow the known chemistry.
 */
#ifndef PK_IDENTIFY_FRAGMENTS_ION_PRIORS_H
#define PK_IDENTIFY_FRAGMENTS_ION_PRIORS_H

#include "core/cpu.h"
#include "identify/tandem/query.h"

#include <math.h>
#include <string.h>

/* Of the two series that one kind of cleavage gives. Index 0 is the N-terminal series, 1 the C-terminal. */
typedef struct pk_pair_priors {
    float seen[2];     /* the chance of seeing a short ion; 0 if the pair does not occur */
    float strength[2]; /* 1 if they are among the strongest peaks, 0 if they rank as any other */
    /* Further collisions break long ions down. This is the length at which half are left. */
    float half_length[2];
    float hydrogen_transfer[2]; /* the share that appear as c-1 and as z+1 */
} pk_pair_priors;

typedef struct pk_ion_priors {
    pk_pair_priors pairs[2]; /* by pk_ion_series: b and y, then c and z */
    /* Where both pairs may occur, the chances that only the one does. */
    double only[2];
    /* A fragment with a phosphate on S or T is seen whole, and less phosphoric acid, this many times as often
     * as another fragment is seen. */
    float phosphate_kept, phosphate_lost;
    double precursor_loses_phosphate;
    double internal_seen; /* the chance of seeing two inner residues as an ion */
} pk_ion_priors;

const pk_ion_priors *pk_ion_priors_for(const pk_query *query, pk_tolerance tolerance);

/* The N-terminal fragments of all bonds, then the C-terminal ones, and room to round their count up. */
enum { PK_FRAGMENT_LANES = 8, PK_MAX_FRAGMENTS = 2 * PK_MAX_PEPTIDE + PK_FRAGMENT_LANES };

typedef struct pk_fragment_list {
    int bonds, count; /* the count is whole lanes; the fragments that fill them are never seen */
    float mass[PK_MAX_FRAGMENTS], share[PK_MAX_FRAGMENTS]; /* neutral, and as a share of the peptide's */
    float seen[PK_MAX_FRAGMENTS], strength[PK_MAX_FRAGMENTS];
} pk_fragment_list;

/* Collisions seldom break the bond after a proline, and most readily the one before it. Electrons do cleave
 * before a proline, but its ring holds the halves together. */
PK_KERNEL_BODY void pk_weigh_prolines(const pk_ladder *ladder, pk_ion_series pair, pk_fragment_list *list)
{
    static const float AFTER_PROLINE[] = {0.35F, 0.7F};
    const char *residues = ladder->residues, *end = residues + ladder->length;
    int bonds = list->bonds;
    for (const char *at = residues; (at = memchr(at, 'P', (size_t)(end - at))); at++) {
        int after = (int)(at - residues), before = after - 1;
        if (before >= 0 && pair == PK_CZ_IONS)
            list->seen[before] = list->seen[bonds + before] = 0;
        if (before >= 0 && pair == PK_BY_IONS)
            list->strength[bonds + before] = 1;
        for (int side = 0; side < 2 && after < bonds && pair == PK_BY_IONS; side++) {
            list->seen[side * bonds + after] *= AFTER_PROLINE[side];
            list->strength[side * bonds + after] /= 2;
        }
    }
}

/* What the fragments of one peptide have in common. */
typedef struct pk_ladder_terms {
    pk_pair_priors prior;
    float n_fading, c_fading, n_added, c_whole, inverse_mass;
} pk_ladder_terms;

PK_KERNEL_BODY void pk_list_bonds(const pk_ladder *ladder, pk_ladder_terms terms, int first, int count,
                                  pk_fragment_list *restrict list)
{
    int bonds = ladder->length - 1;
    float prefix[PK_FRAGMENT_LANES];
    for (int k = 0; k < count; k++)
        prefix[k] = (float)ladder->prefix[first + k + 1];
#pragma GCC unroll 1
    for (int k = 0; k < count; k++) {
        float faded = (float)(first + k + 1) * terms.n_fading, left = 1 / (1 + faded * faded);
        list->mass[first + k] = prefix[k] + terms.n_added;
        list->share[first + k] = prefix[k] * terms.inverse_mass;
        list->seen[first + k] = terms.prior.seen[0] * left;
        list->strength[first + k] = terms.prior.strength[0] * left;
    }
#pragma GCC unroll 1
    for (int k = 0, at = bonds + first; k < count; k++) {
        float faded = (float)(bonds - first - k) * terms.c_fading;
        list->mass[at + k] = terms.c_whole - prefix[k];
        list->share[at + k] = 1 - prefix[k] * terms.inverse_mass;
        list->seen[at + k] = terms.prior.seen[1] / (1 + faded * faded);
        list->strength[at + k] = terms.prior.strength[1];
    }
}

/* `pair` is PK_BY_IONS or PK_CZ_IONS. */
PK_KERNEL_BODY void pk_list_fragments(const pk_ladder *ladder, int charge, const pk_ion_priors *priors,
                                      pk_ion_series pair, pk_fragment_list *restrict list)
{
    /* b ions last longer if they can hold a proton: with a third one about, with a tag on the N terminus, or
     * without a K or R at the other end. A b1 ion cannot close its ring unless the terminus is acylated. */
    static const float LASTING = 1.75F, FIRST_BOND[] = {0.2F, 0.6F};
    enum { LANES = PK_FRAGMENT_LANES };
    const pk_pair_priors *prior = &priors->pairs[pair];
    int bonds = list->bonds = ladder->length - 1;
    bool tagged = ladder->prefix[0] > 0,
         tryptic = ladder->residues[bonds] == 'K' || ladder->residues[bonds] == 'R';
    pk_ladder_terms terms = {
        *prior,
        .n_fading = 1 / (prior->half_length[0] * (charge > 2 || tagged || !tryptic ? LASTING : 1)),
        .c_fading = 1 / prior->half_length[1],
        .n_added = (float)(pk_n_terminal_fragment(ladder, 0, pair) - ladder->prefix[0]),
        .c_whole = (float)(pk_c_terminal_fragment(ladder, 0, pair) + ladder->prefix[0]),
        .inverse_mass = 1 / (float)ladder->mass};
    /* The last lanes overlap those before, which spares a scalar remainder. */
    for (int first = 0; first < bonds && bonds >= LANES; first += LANES)
        pk_list_bonds(ladder, terms, first < bonds - LANES ? first : bonds - LANES, LANES, list);
    if (bonds < LANES)
        pk_list_bonds(ladder, terms, 0, bonds, list);
    if (bonds > 0 && !tagged) {
        list->seen[0] *= FIRST_BOND[0];
        list->seen[bonds] *= FIRST_BOND[1];
    }
    pk_weigh_prolines(ladder, pair, list);
    float *columns[] = {list->mass, list->share, list->seen, list->strength};
    for (size_t i = 0; i < PK_COUNT(columns); i++)
        memset(columns[i] + bonds + bonds, 0, LANES * sizeof(float));
    list->count = (2 * bonds + LANES - 1) / LANES * LANES;
}

/* Whether the fragment at this position of a list holds a phosphate that it can lose. */
static inline bool pk_listed_is_labile(const pk_ladder *ladder, int index)
{
    int bonds = ladder->length - 1;
    return pk_fragment_is_labile(ladder, index < bonds ? index + 1 : index - bonds + 1, index < bonds);
}

/* The chance of a fragment charge, for a fragment with this share of the peptide. Each fragment takes one
 * proton, and the others are shared out by size. */
static inline float pk_charge_chance(float fragment_charge, float charge, float share)
{
    /* A fragment's chance of holding one charge more than its share of the protons would give it. */
    const float extra = 0.2F;
    float shared_out = 1 - fabsf(1 + (charge - 2) * share - fragment_charge);
    shared_out = shared_out > extra / 2 ? shared_out : extra / 2;
    return charge > 2 ? shared_out : fragment_charge > 1 ? extra * share * share : 1;
}

static inline int pk_highest_fragment_charge(int charge)
{
    return charge <= 2 ? charge : charge - 1 < PK_MAX_FRAGMENT_CHARGE ? charge - 1 : PK_MAX_FRAGMENT_CHARGE;
}

/* The charge that the fragments of a pair share out: a captured electron cancels one of the precursor's. With
 * two, both fragments of a bond are still seen, from different ions. */
static inline int pk_charge_to_share(int charge, pk_ion_series pair)
{
    return pair == PK_CZ_IONS && charge == 2 ? 1 : charge;
}

#endif
