/* Repeated measurements of one sample, combined into one spectrum (Barbarini and Magni 2010). */
#ifndef PEAKLINE_REPLICATES_H
#define PEAKLINE_REPLICATES_H

#include "peakline/base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pk_replicate_options {
    double min_correlation; /* with the others; a replicate below it is dropped */
    bool align;             /* shift each replicate, stretch by stretch, onto the others */
    uint64_t reserved[8];
} pk_replicate_options;

typedef struct pk_replicates pk_replicates;

PK_API void pk_replicate_options_init(pk_replicate_options *options);

/* Free the set with pk_replicates_free. */
PK_API pk_status pk_replicates_new(pk_replicates **set, pk_error *error);
PK_API void pk_replicates_free(pk_replicates *set);

/* Copies one profile spectrum. `mz` ascends, and need not be that of the others. */
PK_API pk_status pk_replicates_add(pk_replicates *set, const double *mz, const double *intensity,
                                   size_t count, pk_error *error);

/* Gives the sum of the replicates that are kept. The arrays belong to the set, and last until it next
 * changes.  */
PK_API pk_status pk_replicates_combine(pk_replicates *set, const pk_replicate_options *options,
                                       const double **mz, const double **intensity, size_t *count,
                                       pk_error *error);

/* After combining: whether the replicate added as number `index` was kept. `correlation` may be NULL. */
PK_API bool pk_replicates_kept(const pk_replicates *set, size_t index, double *correlation);

#ifdef __cplusplus
}
#endif

#endif
