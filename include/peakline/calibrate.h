/* Calibrating the peak lists of a MALDI plate, or LC-MS runs. Stages are run by peakline/job.h. */
#ifndef PEAKLINE_CALIBRATE_H
#define PEAKLINE_CALIBRATE_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The inputs are the peak lists of one plate. Tables: `output`, the calibrated peaks; `models`, a row for
 * each spot; `ubiquitous`, the masses that many spots share. With `apply` or `ids`, the inputs and outputs
 * are spectra. */
PK_API const pk_stage *pk_calibrate_stage(void);

#ifdef __cplusplus
}
#endif

#endif
