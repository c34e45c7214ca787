/* The patterns that are worth a try. Each is laid on the peaks when it is first asked for. */
#ifndef PK_DEISOTOPE_PEAKS_CANDIDATES_H
#define PK_DEISOTOPE_PEAKS_CANDIDATES_H

#include "deisotope/peaks/chains.h"
#include "deisotope/peaks/pattern.h"

/* A zeroed struct with its chains is empty. Memory comes from the search's arena. */
typedef struct pk_peak_candidates {
    pk_chains chains;
    pk_peak_pattern **patterns; /* all that were laid */
    size_t count, room;
    /* For an uneven model: the patterns of each anchor, as a list. Entries count from 1. */
    uint32_t *last_of_anchor, *earlier;
    bool out_of_memory;
} pk_peak_candidates;

/* As pk_lay_pattern_on_peaks, but the pattern is listed, and a lack of memory is noted. */
pk_peak_pattern *pk_add_pattern(pk_peak_candidates *candidates, size_t anchor, double mz, int charge,
                                int variant);

enum { PK_MOST_EXPLANATIONS = 16 };

/* For each charge but `except_charge` whose chain comes near these odds, the pattern that has this peak as
 * its tallest isotope or the one after; the likeliest first. Returns their number. For an uneven model they
 * are the likeliest of any charge and variant that have a tall isotope there. */
size_t pk_explanations_of(pk_peak_candidates *candidates, size_t peak, int except_charge, float least_odds,
                          pk_peak_pattern *found[PK_MOST_EXPLANATIONS]);

/* The same pattern an isotope lower (side 0) or higher; NULL if that cannot be. */
pk_peak_pattern *pk_shifted_pattern(pk_peak_candidates *candidates, pk_peak_pattern *pattern, int side);

#endif
