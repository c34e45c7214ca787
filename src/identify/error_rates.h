/* Error rates from the competition of targets and decoys (Elias and Gygi 2007, Nat. Methods 4, 207).
 *
 * Matches of the tandem/ search get their q-values here, and their protein groups in parsimony.h. If the best
 * seven matches are T T T T D T T, one decoy scored as well as six targets, so about one of those is false.
 * The fingerprint/ search needs no decoys: it computes the probability of a match by chance. */
#ifndef PK_IDENTIFY_ERROR_RATES_H
#define PK_IDENTIFY_ERROR_RATES_H

#include "core/model/match.h"

/* Up to this q-value, a match, peptide or protein group counts as confident. */
#define PK_CONFIDENT_Q_VALUE 0.01

typedef struct pk_scored_hit {
    double score; /* higher is better */
    size_t index; /* the caller's */
    bool decoy;
    bool is_repeat; /* its peptide has a better match */
    double q_value;
    double expect; /* the engine's expectation value; 0 or NAN if unknown */
} pk_scored_hit;

/* Sorts by falling score, and gives each the least estimated error rate of any threshold that it passes.
 * Equal scores get equal q-values. Returns the number of targets with a q-value of at most `level`. */
size_t pk_target_decoy_q_values(pk_scored_hit *hits, size_t count, double level);

/* Sets the q-values of matches and peptides. Only matches of rank 1 compete; the others get 1. A list whose
 * head has only one or two peptides, above many decoys, gets no low q-value. */
pk_status pk_assign_q_values(pk_match_set *set, pk_error *error);

#endif
