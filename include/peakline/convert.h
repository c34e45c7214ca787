/* Describing, converting and cutting files of spectra, features or identifications. Stages are run by
 * peakline/job.h. */
#ifndef PEAKLINE_CONVERT_H
#define PEAKLINE_CONVERT_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* `output` is text, or JSON. */
PK_API const pk_stage *pk_info_stage(void);

/* For a feature map or identifications, table: `output`. That is the way to read such a file into memory. */
PK_API const pk_stage *pk_convert_stage(void);

/* For a feature map, table: `output`. */
PK_API const pk_stage *pk_filter_stage(void);

#ifdef __cplusplus
}
#endif

#endif
