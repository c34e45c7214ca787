/* Rough odds where the isotope model is uneven. Chains of evenly spaced peaks would miss those patterns, so a
 * link only suggests a charge, and each variant is looked up at its own distances. */
#ifndef PK_DEISOTOPE_PEAKS_UNEVEN_PLACEMENTS_H
#define PK_DEISOTOPE_PEAKS_UNEVEN_PLACEMENTS_H

#include "deisotope/peaks/chains.h"

typedef struct pk_placement {
    const pk_model_envelope *envelope;
    double mz;    /* of its tallest isotope */
    float height; /* the same */
    int charge;
    float log_odds;
} pk_placement;

/* The likeliest patterns that have one of their tallest isotopes on this peak, at the charges of its links.
 * Lists at most `room`, the best first, and none below the odds. Returns their number. */
size_t pk_place_patterns(const pk_chains *chains, size_t peak, float least_odds, pk_placement *found,
                         size_t room);

/* The peak on which entry `k` of the envelope lies; negative if there is none within a width. The search
 * starts at the peak `above`, which it moves along. */
ptrdiff_t pk_peak_of_isotope(const pk_peak_list *list, const pk_placement *placed, int k, ptrdiff_t *above);

#endif
