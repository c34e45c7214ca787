/* From spectra to whole molecules: one neutral mass for all the charge states of each. */
#ifndef PEAKLINE_DECONVOLVE_H
#define PEAKLINE_DECONVOLVE_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* See peakline/job.h; it takes arrays too. Tables: `output`, the molecules, and `mass-spectrum`. */
PK_API const pk_stage *pk_deconvolve_stage(void);

#ifdef __cplusplus
}
#endif

#endif
