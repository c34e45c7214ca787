/* Quantitation with stable isotope labels. Stages are run by peakline/job.h. */
#ifndef PEAKLINE_LABELS_H
#define PEAKLINE_LABELS_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Each input is a run with SILAC, dimethyl, ICAT or 18O. Table: `output`, its pairs or triplets. */
PK_API const pk_stage *pk_multiplex_stage(void);

/* Each input is a run with TMT or iTRAQ. Table: `output`, a row for each MS2 spectrum. */
PK_API const pk_stage *pk_reporters_stage(void);

#ifdef __cplusplus
}
#endif

#endif
