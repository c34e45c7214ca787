/* Measuring the same ions in many samples. Stages are run by peakline/job.h. */
#ifndef PEAKLINE_COHORT_H
#define PEAKLINE_COHORT_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The inputs are files or folders in which each spectrum is a sample. Tables: `output`, a row for each sample
 * and a column for each ion; `write-ions`, those ions; `write-spectra`, the correction and quality of each
 * spectrum. */
PK_API const pk_stage *pk_matrix_stage(void);

#ifdef __cplusplus
}
#endif

#endif
