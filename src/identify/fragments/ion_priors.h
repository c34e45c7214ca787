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
    for (int i = 0, bonds = list->bonds; i < bonds; i++) {
        bool after = ladder->residues[i] == 'P', before = ladder->residues[i + 1] == 'P';
        if (pair == PK_CZ_IONS && before)
            list->seen[i] = list->seen[bonds + i] = 0;
        else if (pair == PK_BY_IONS && before)
            list->strength[bonds + i] = 1;
        else if (pair == PK_BY_IONS && after)
            for (int side = 0; side < 2; side++) {
                list->seen[side * bonds + i] *= AFTER_PROLINE[side];
                list->strength[side * bonds + i] /= 2;
            }
    }
}

/* `pair` is PK_BY_IONS or PK_CZ_IONS. */
PK_KERNEL_BODY void pk_list_fragments(const pk_ladder *ladder, int charge, const pk_ion_priors *priors,
                                      pk_ion_series pair, pk_fragment_list *restrict list)
{
    /* b ions last longer if they can hold a proton: with a third one about, with a tag on the N terminus, or
     * without a K or R at the other end. A b1 ion cannot close its ring unless the terminus is acylated. */
    static const float LASTING = 1.75F, FIRST_BOND[] = {0.2F, 0.6F};
    const pk_pair_priors prior = priors->pairs[pair];
    int bonds = list->bonds = ladder->length - 1;
    bool tagged = ladder->prefix[0] > 0,
         tryptic = ladder->residues[bonds] == 'K' || ladder->residues[bonds] == 'R';
    float n_fading = 1 / (prior.half_length[0] * (charge > 2 || tagged || !tryptic ? LASTING : 1)),
          c_fading = 1 / prior.half_length[1];
    float n_added = (float)(pk_n_terminal_fragment(ladder, 0, pair) - ladder->prefix[0]),
          c_whole = (float)(pk_c_terminal_fragment(ladder, 0, pair) + ladder->prefix[0]),
          inverse_mass = (float)(1 / ladder->mass);
    for (int i = 0; i < bonds; i++) {
        float prefix = (float)ladder->prefix[i + 1], faded = (float)(i + 1) * n_fading;
        list->mass[i] = prefix + n_added;
        list->share[i] = prefix * inverse_mass;
        list->seen[i] = prior.seen[0] / (1 + faded * faded);
        list->strength[i] = prior.strength[0] / (1 + faded * faded);
    }
    for (int i = 0; i < bonds; i++) {
        float prefix = (float)ladder->prefix[i + 1], faded = (float)(bonds - i) * c_fading;
        list->mass[bonds + i] = c_whole - prefix;
        list->share[bonds + i] = 1 - prefix * inverse_mass;
        list->seen[bonds + i] = prior.seen[1] / (1 + faded * faded);
        list->strength[bonds + i] = prior.strength[1];
    }
    for (int side = 0; side < 2 && bonds > 0 && !tagged; side++)
        list->seen[side * bonds] *= FIRST_BOND[side];
    if (memchr(ladder->residues, 'P', (size_t)ladder->length))
        pk_weigh_prolines(ladder, pair, list);
    for (int i = 2 * bonds; i < 2 * bonds + PK_FRAGMENT_LANES; i++)
        list->mass[i] = list->share[i] = list->seen[i] = list->strength[i] = 0;
    list->count = (2 * bonds + PK_FRAGMENT_LANES - 1) / PK_FRAGMENT_LANES * PK_FRAGMENT_LANES;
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
