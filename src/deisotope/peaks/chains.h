/* Chains of peaks that lie an isotope apart. A chain gives a rough value of a pattern's odds, with no fit.
 * That is enough to estimate the model's parameters, and rules out most patterns before they are laid on the
 * peaks.
 *
 * A peak has one link for each charge at which it has a neighbour. The peaks 500.0, 500.5 and 501.0 give:
 *
 *     charge 2:  500.0 <-> 500.5 <-> 501.0
 *     charge 1:  500.0 <-----------> 501.0
 */
#ifndef PK_DEISOTOPE_PEAKS_CHAINS_H
#define PK_DEISOTOPE_PEAKS_CHAINS_H

#include "deisotope/peaks/uneven/shortlist.h"
#include "numeric/order.h"

/* One peak, as an isotope of one charge. */
typedef struct pk_chain_link {
    uint32_t next;      /* of the same peak; 0 after the last */
    uint32_t linked[2]; /* those of the same charge on the peaks an isotope below and above; 0 for none */
    uint32_t peak;
    float error[2];   /* by which the distances to those peaks exceed the isotope model's spacing */
    uint32_t pattern; /* for the caller: the number of the pattern that has its tallest isotope here */
    int32_t charge;
} pk_chain_link;

typedef struct pk_chains {
    const pk_peak_model *model;
    pk_chain_link *links; /* from 1 on */
    size_t count, room;
    uint32_t *first;      /* of each peak; 0 if it has none */
    pk_ranked *by_height; /* the peaks that have any, from the highest down */
    size_t linked_peaks;
    pk_shortlist *shortlists; /* of each link, for an uneven model; made when first needed */
} pk_chains;

/* Needs only the model's search and list. Memory comes from the search's arena. */
pk_status pk_link_peaks(const pk_peak_model *model, pk_chains *chains, pk_error *error);

/* The envelope whose tallest isotope the link would be. */
static inline const pk_model_envelope *pk_envelope_of_link(const pk_chains *chains, const pk_chain_link *link)
{
    return pk_envelope_around(chains->model->search->isotopes,
                              chains->model->list.mz[link->peak] * link->charge);
}

/* The peak of this rank by height. Ranks jump about the spectrum, so the next one's are fetched into the
 * cache. */
static inline uint32_t pk_peak_of_rank(const pk_chains *chains, size_t rank)
{
    uint32_t later = chains->by_height[rank + 2 < chains->linked_peaks ? rank + 2 : rank].index;
    const pk_chain_link *link = &chains->links[chains->first[later]];
    __builtin_prefetch(&chains->model->list.peaks[later]);
    __builtin_prefetch(&chains->model->list.peaks[later].claims);
    __builtin_prefetch(&chains->model->list.mz[later]);
    __builtin_prefetch(link);
    return chains->by_height[rank].index;
}

/* A pattern whose tallest peak is taken may gain this much by taking the other's place. */
#define PK_REPLACING_ODDS 1e3F

/* About the most that a peak can add to the odds of a pattern, by matching it or by being relieved of a
 * misfit. */
static inline float pk_most_ratio(const pk_listed_peak *peak)
{
    float misfit = pk_minf(peak->misfit, 100);
    return peak->claims ? misfit * misfit * sqrtf(misfit) : peak->best_ratio;
}

/* Roughly the odds of a pattern with this link as its tallest isotope, or else with the one below, whichever
 * is likelier; `*link` is moved to that. They may be any value below `least`, if they are. */
float pk_chain_odds(const pk_chains *chains, pk_chain_link **link, float least);

#endif
