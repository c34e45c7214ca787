/* Where templates are worth trying. */
#ifndef PK_DEISOTOPE_TEMPLATES_PLACEMENT_H
#define PK_DEISOTOPE_TEMPLATES_PLACEMENT_H

#include "deisotope/templates/candidate.h"
#include "peakline/deisotope.h"

/* Isotope peaks closer than this many cells pull each other's apex away. */
#define PK_CROWDED_SPACING (1.7 * PK_CELLS_PER_FWHM)

/* A place that may hold the tallest peak of a pattern. */
typedef struct pk_anchor {
    double position, height;
    bool is_apex;
} pk_anchor;

/* The places in these of the spectrum's filled blocks where the residual matches a peak by at least
 * `least_sigmas`. With `with_flanks`, every such cell counts in the stretches where peaks may hide one
 * another; otherwise only the best one of each peak. `anchors` has room for one in each cell. Returns their
 * number. */
size_t pk_find_anchors(const pk_weighted_spectrum *spectrum, size_t first_block, size_t end_block,
                       double least_sigmas, bool with_flanks, pk_anchor *anchors);

/* Whether the peaks next to its tallest are there, as far as they should show. */
bool pk_is_plausible(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate);

/* The patterns that can have their tallest peak at the anchor: those whose next peaks are there too. */
size_t pk_plausible_candidates(const pk_weighted_spectrum *spectrum, pk_anchor anchor,
                               pk_candidate candidates[PK_MAX_CHARGE]);

#endif
