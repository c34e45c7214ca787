/* Peptide mass fingerprinting: which proteins explain a list of peptide masses.
 *
 * The database is digested once into an index of masses (index.h). Every protein is scored by the peaks that
 * it matches (score.h), and the score becomes the probability of doing as well by chance (tail.h). The peaks
 * of an identified protein are removed, and the rest are searched again for further components. */
#ifndef PK_IDENTIFY_FINGERPRINT_SEARCH_H
#define PK_IDENTIFY_FINGERPRINT_SEARCH_H

#include "core/memory.h"
#include "identify/fingerprint/index.h"

typedef struct pk_observed_mass {
    double mass;      /* neutral */
    double intensity; /* NAN if unknown */
} pk_observed_mass;

typedef struct pk_fingerprint_settings {
    pk_tolerance tolerance;
    int top;        /* proteins to list, unless more are identified */
    int components; /* the most proteins of a mixture */
    double expect;  /* a protein is identified below this expectation */
} pk_fingerprint_settings;

typedef struct pk_matched_peptide {
    pk_peptidoform form;
    size_t peak;      /* its place among the observed masses */
    double error_ppm; /* observed less calculated */
} pk_matched_peptide;

typedef struct pk_fingerprint_hit {
    size_t protein;
    double score;  /* -10 log10 of the chance that this protein matches so well at random */
    double expect; /* how many proteins of the database would */
    int component; /* from 1 for those that are identified, in the order of the passes; else 0 */
    pk_matched_peptide *peptides; /* one for each matched peak, by mass */
    size_t matched;
    double coverage;  /* from 0 to 1 */
    double error_ppm; /* the median */
} pk_fingerprint_hit;

typedef struct pk_fingerprint {
    pk_fingerprint_hit *hits; /* the identified proteins, then the best of the others in the first pass */
    size_t count;
    size_t searched; /* masses, less those out of range and those that repeat a stronger one */
} pk_fingerprint;

/* The masses may come in any order. The result's arrays are taken from the arena. */
pk_status pk_search_fingerprint(const pk_fingerprint_index *index, const pk_observed_mass *masses,
                                size_t count, const pk_fingerprint_settings *settings, pk_arena *arena,
                                pk_fingerprint *result, pk_error *error);

#endif
