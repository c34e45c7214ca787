/* What the steps of rescoring share: the matches, their scores so far, and the competition among them. */
#ifndef PK_IDENTIFY_RESCORING_RESCORER_H
#define PK_IDENTIFY_RESCORING_RESCORER_H

#include "identify/error_rates.h"

enum { PK_RESCORING_FOLDS = 3, PK_NO_FOLD = -1 };

typedef struct pk_rescorer {
    const pk_match_set *set;
    double *scores, *trial; /* one for each match */
    pk_scored_hit *winners; /* the best match of each spectrum, best first */
    size_t winner_count;
    pk_arena arena;
} pk_rescorer;

typedef struct pk_run_rescoring {
    double mass_offset, mass_scatter; /* of the confident precursors, in tolerances; NAN if they are few */
} pk_run_rescoring;

/* False when out of memory. The caller frees the arena in any case. */
bool pk_rescorer_init(pk_rescorer *job, const pk_match_set *set);
int pk_fold_of_match(const pk_match *match);
/* Lets the best match of each spectrum outside a fold compete. Returns the number of confident targets. */
size_t pk_compete(pk_rescorer *job, const double *scores, int left_out);

#endif
