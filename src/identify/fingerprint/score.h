/* Scoring all proteins against one list of masses. */
#ifndef PK_IDENTIFY_FINGERPRINT_SCORE_H
#define PK_IDENTIFY_FINGERPRINT_SCORE_H

#include "core/memory.h"
#include "identify/fingerprint/index.h"

typedef struct pk_searched_mass {
    double mass;
    double intensity_rank; /* about how many peaks are as strong, plus an offset */
    size_t source;         /* its place in the caller's list */
    bool is_second;        /* see series.h */
} pk_searched_mass;

typedef struct pk_scored_protein {
    size_t protein;
    double sum;        /* of its matches' weights */
    double log_chance; /* that a protein of its size reaches that sum by chance */
} pk_scored_protein;

/* The best proteins, best first, in an array from the arena: `wanted` at most. All masses lie in a band, and
 * are in order. False when out of memory. */
bool pk_score_proteins(const pk_fingerprint_index *index, const pk_searched_mass *peaks, size_t count,
                       pk_tolerance tolerance, size_t wanted, pk_arena *arena, pk_scored_protein **best,
                       size_t *found);

#endif
