/* Aligning the spectra of a cohort to each other, and grouping those that are alike, in bounded memory.
 *
 * Each spectrum is offered once, and joins the pool that it shares peaks with, or starts one. The pools are
 * then settled: those that share peaks become one. At last each spectrum is fitted again to what all have
 * pooled, so that its place in the order hardly matters. */
#ifndef PK_CALIBRATE_COHORT_MUTUAL_H
#define PK_CALIBRATE_COHORT_MUTUAL_H

#include "calibrate/cohort/pool.h"

enum { PK_MOST_POOLS = 64 };
#define PK_NO_POOL SIZE_MAX

/* A zeroed struct is empty. All that returns bool is false when out of memory. */
typedef struct pk_pools {
    pk_pool items[PK_MOST_POOLS];
    size_t count;
    size_t replaced; /* how many lone spectra have had to make room */
} pk_pools;

bool pk_offer_for_alignment(pk_pools *pools, const pk_landmarks *landmarks);
/* Leaves the pools of two spectra or more, the largest first. */
bool pk_settle_pools(pk_pools *pools);
/* The pool that the spectrum fits best, or PK_NO_POOL. */
size_t pk_align_to_pools(const pk_pools *pools, const pk_landmarks *landmarks, pk_pool_fit *fit);

/* Puts an aligned spectrum into the group that it is most like, or into a new one. `group` is PK_NO_POOL if
 * it is like none and there is no room. */
bool pk_join_like_spectra(pk_pools *groups, const pk_landmarks *landmarks, pk_correction correction,
                          size_t *group);

void pk_pools_free(pk_pools *pools);

#endif
