/* Measuring ions at known places, in one pass over the survey scans of a run.
 *
 * Each scan adds a sample to the chromatograms of the targets that elute about then. Once the scans have
 * passed a target, its peak is measured (chromatograms.h) and its samples are forgotten, so memory holds only
 * what elutes together. */
#ifndef PK_QUANTIFY_REMEASURE_REMEASURE_H
#define PK_QUANTIFY_REMEASURE_REMEASURE_H

#include "chem/chemistry.h"
#include "core/error.h"
#include "core/model/spectrum.h"
#include "quantify/remeasure/target.h"

typedef struct pk_remeasurer pk_remeasurer;

/* `found` has an entry for each of the `targets`, and both outlive the remeasurer. With
 * `keeps_all`, scans may come in any order, and no samples are forgotten. Free it even after a failure. */
pk_status pk_remeasurer_new(const pk_target *targets, size_t count, pk_target_tolerance within,
                            const pk_chemistry *chemistry, bool keeps_all, pk_measurement *found,
                            pk_remeasurer **remeasurer, pk_error *error);

/* The scan has been through pk_reduce_scan. PK_END if it is earlier than the last of its channel: start again
 * with `keeps_all`. In a coarse profile the heights rest on a typical peak width, so they are right only up
 * to a factor that all ions share. */
pk_status pk_remeasurer_add(pk_remeasurer *self, const pk_spectrum *scan, pk_error *error);
/* Completes `found`; or gives PK_END likewise. */
pk_status pk_remeasurer_finish(pk_remeasurer *self, pk_error *error);
void pk_remeasurer_free(pk_remeasurer *self);

#endif
