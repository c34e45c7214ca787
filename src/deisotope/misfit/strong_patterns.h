/* The strongest isotope patterns of an input, as they were measured. No model takes part in finding them, so
 * they can tell which model fits. */
#ifndef PK_DEISOTOPE_MISFIT_STRONG_PATTERNS_H
#define PK_DEISOTOPE_MISFIT_STRONG_PATTERNS_H

#include "deisotope/peaks/peak_list.h"

enum { PK_PATTERN_REACH = 10, PK_STRONG_PATTERNS = 32 };

/* Peaks that lie about an isotope apart. The tallest is in the middle of the arrays. */
typedef struct pk_strong_pattern {
    double mass;        /* of the tallest peak, with its charge carriers */
    float limit, width; /* of detection, as a share of the tallest; of a peak, in Da */
    int charge;
    pk_polarity polarity;
    float height[2 * PK_PATTERN_REACH + 1]; /* the tallest is 1; 0 where there is no peak */
    float offset[2 * PK_PATTERN_REACH + 1]; /* in Da from the tallest */
} pk_strong_pattern;

/* One for each molecule, the strongest first. A zeroed struct is empty. */
typedef struct pk_strong_patterns {
    size_t count;
    pk_strong_pattern items[PK_STRONG_PATTERNS];
} pk_strong_patterns;

/* Adds those of one survey spectrum; an isolation window cuts into the patterns of a tandem spectrum. */
void pk_find_strong_patterns(const pk_peak_list *list, pk_polarity polarity, pk_strong_patterns *found);
/* The same from its centroids. Memory comes from the arena. */
pk_status pk_find_patterns_of_centroids(pk_points centroids, pk_polarity polarity, pk_arena *arena,
                                        pk_strong_patterns *found, pk_error *error);
void pk_merge_strong_patterns(pk_strong_patterns *all, const pk_strong_patterns *more);

#endif
