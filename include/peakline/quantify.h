/* From LC-MS runs to a table of proteins. Stages are run by peakline/job.h. */
#ifndef PEAKLINE_QUANTIFY_H
#define PEAKLINE_QUANTIFY_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The inputs are the runs of one experiment. The tables and the report are written to `out-dir`. */
PK_API const pk_stage *pk_quantify_stage(void);

#ifdef __cplusplus
}
#endif

#endif
