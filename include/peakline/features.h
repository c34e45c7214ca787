/* The ions of an LC-MS run, each with its isotopes over its whole elution. Stages are run by peakline/job.h.
 */
#ifndef PEAKLINE_FEATURES_H
#define PEAKLINE_FEATURES_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Each input is a run. Table: `output`, its feature map. */
PK_API const pk_stage *pk_features_stage(void);

/* The inputs are feature maps. Table: `output`, a row for each. */
PK_API const pk_stage *pk_stats_stage(void);

#ifdef __cplusplus
}
#endif

#endif
