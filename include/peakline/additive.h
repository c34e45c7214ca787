/* Absolute concentrations by standard addition. Stages are run by peakline/job.h. */
#ifndef PEAKLINE_ADDITIVE_H
#define PEAKLINE_ADDITIVE_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The inputs are feature maps, and `analyte` and `added` are required. Tables: `output`, one row with the
 * concentration and its interval; `points`, a row for each map. */
PK_API const pk_stage *pk_additive_stage(void);

#ifdef __cplusplus
}
#endif

#endif
