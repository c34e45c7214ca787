/* Spectra whose content is known. Stages are run by peakline/job.h. */
#ifndef PEAKLINE_SIMULATE_H
#define PEAKLINE_SIMULATE_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* It takes no inputs, and `output` is a file of spectra. Tables: `truth`, the ions; `peaks`, their isotope
 * peaks. */
PK_API const pk_stage *pk_simulate_stage(void);

#ifdef __cplusplus
}
#endif

#endif
