/* From a seed to a feature: the two-dimensional model of Kohlbacher et al. 2007, section 2.4. */
#ifndef PK_QUANTIFY_FEATURES_EXTRACT_H
#define PK_QUANTIFY_FEATURES_EXTRACT_H

#include "core/model/feature.h"
#include "quantify/features/elution.h"
#include "quantify/features/isotopes.h"
#include "quantify/features/trace.h"

typedef struct pk_extractor {
    pk_isotope_search search;
    pk_elution_model model;
    double typical_scans, typical_fwhm;
    pk_trace trace;
    /* Per scan. `share` is the part of the trace that belongs to the peak at hand, and `own` its height. */
    double *share, *own, *sum, *covered, *weight;
} pk_extractor;

typedef struct pk_extraction {
    pk_feature feature; /* has only its `rt` where nothing but a decoy was found */
    float score;        /* 0 without a feature */
    float decoy_score;  /* 0 unless a decoy has beaten it */
} pk_extraction;

/* Takes the memory for this peak map from the arena. */
bool pk_extractor_prepare(pk_extractor *extractor, const pk_peak_map *peak_map, pk_arena *arena);

/* Whether the seed is part of a feature, which is then taken out of the peak map, or of a decoy. The points
 * of a peak that is no feature are marked as tried, unless it is left to the second pass. */
bool pk_extract_feature(pk_extractor *extractor, pk_map_point *seed, bool is_first_pass,
                        pk_extraction *found);

#endif
