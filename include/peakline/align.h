/* Bringing runs to a common time and m/z: in one stage, or in its three steps. Stages are run by
 * peakline/job.h. */
#ifndef PEAKLINE_ALIGN_H
#define PEAKLINE_ALIGN_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The inputs are feature maps, and `out-dir` gets them aligned. For one input and a `reference`, table:
 * `output`. */
PK_API const pk_stage *pk_align_stage(void);

/* The inputs are feature maps, the first the reference unless `reference` names one. Table: `output`, the
 * pairs. */
PK_API const pk_stage *pk_match_stage(void);

/* Each input is a table of pairs; `output` is the file of the warp. */
PK_API const pk_stage *pk_fit_warp_stage(void);

/* The inputs are feature maps, matches or spectra, and `warp` is required. For the first two, table:
 * `output`. */
PK_API const pk_stage *pk_dewarp_stage(void);

#ifdef __cplusplus
}
#endif

#endif
