/* Bytes set aside for a later pass. Beyond a megabyte they wait in a temporary file. */
#ifndef PK_RUN_COHORT_STASH_H
#define PK_RUN_COHORT_STASH_H

#include "core/model/spectrum.h"

/* A zeroed struct is empty. */
typedef struct pk_stash {
    int file; /* open if `stored` is above 0 */
    uint64_t stored;
    pk_buffer rest;
} pk_stash;

static inline uint64_t pk_stash_size(const pk_stash *stash)
{
    return stash->stored + stash->rest.size;
}

pk_status pk_stash_add(pk_stash *stash, const void *bytes, size_t count, pk_error *error);
/* Reads what one call has added, or a part of it, and moves the offset on. Several threads may read at once.
 */
pk_status pk_stash_read(const pk_stash *stash, uint64_t *offset, void *bytes, size_t count, pk_error *error);
void pk_stash_free(pk_stash *stash);

/* Only the position and the points of a spectrum are kept. */
pk_status pk_stash_spectrum(pk_stash *stash, size_t input, const pk_spectrum *spectrum, pk_error *error);
/* PK_END unless the next one is of this input. */
pk_status pk_unstash_spectrum(const pk_stash *stash, uint64_t *offset, size_t input, pk_spectrum *spectrum,
                              pk_error *error);

#endif
