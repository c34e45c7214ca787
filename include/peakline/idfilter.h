/* Keeping the identifications that can be trusted. Stages are run by peakline/job.h. */
#ifndef PEAKLINE_IDFILTER_H
#define PEAKLINE_IDFILTER_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Each input is a file of matches, such as a search writes. Table: `output`, the matches that pass. */
PK_API const pk_stage *pk_idfilter_stage(void);

#ifdef __cplusplus
}
#endif

#endif
