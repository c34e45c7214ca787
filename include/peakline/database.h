/* Keeping runs and feature maps in SQLite or PostgreSQL. Stages are run by peakline/job.h. */
#ifndef PEAKLINE_DATABASE_H
#define PEAKLINE_DATABASE_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The first input is the word import, export or list, and `db` is required. Files follow import, and an id or
 * a name may follow export. For list, and the export of a feature map, table: `output`. */
PK_API const pk_stage *pk_db_stage(void);

#ifdef __cplusplus
}
#endif

#endif
