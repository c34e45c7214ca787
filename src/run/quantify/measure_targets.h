/* Measuring ions at known places in a run's file. */
#ifndef PK_RUN_QUANTIFY_MEASURE_TARGETS_H
#define PK_RUN_QUANTIFY_MEASURE_TARGETS_H

#include "chem/chemistry.h"
#include "quantify/remeasure/target.h"
#include "run/job.h"

/* Fills an entry of `found` for each target. The run has been read before, so its warnings are not repeated.
 */
pk_status pk_measure_targets(pk_job *job, const char *path, const pk_target *targets, size_t count,
                             pk_target_tolerance within, const pk_chemistry *chemistry, pk_measurement *found,
                             pk_error *error);

#endif
