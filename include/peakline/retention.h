/* Predicting the retention times of peptides. Stages are run by peakline/job.h. */
#ifndef PEAKLINE_RETENTION_H
#define PEAKLINE_RETENTION_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The inputs are matches or tables of peptides with their times; `output` is the file of the model. */
PK_API const pk_stage *pk_rt_train_stage(void);

/* The inputs are matches or peptides, and `model` is required. Table: `output`, the same with rt_predicted
 * and rt_p_value. */
PK_API const pk_stage *pk_rt_predict_stage(void);

#ifdef __cplusplus
}
#endif

#endif
