/* Joining aligned feature maps. Stages are run by peakline/job.h. */
#ifndef PEAKLINE_LINK_H
#define PEAKLINE_LINK_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The inputs are feature maps. Tables: `output`, a row for each ion and a column for each map;
 * `protein-table`, the same by protein. */
PK_API const pk_stage *pk_link_stage(void);

#ifdef __cplusplus
}
#endif

#endif
