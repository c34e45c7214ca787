/* From LC-MS runs to a table of proteins. Stages are run by peakline/job.h. */
#ifndef PEAKLINE_QUANTIFY_H
#define PEAKLINE_QUANTIFY_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The inputs are the runs of one experiment. The tables and the report are written to `out-dir`; after
 * pk_job_keep_result, the tables are kept too, under the names of their files, such as "proteins". */
PK_API const pk_stage *pk_quantify_stage(void);

#ifdef __cplusplus
}
#endif

#endif
