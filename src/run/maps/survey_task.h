/* Reading a run's MS1 spectra as the points that traces are made of. */
#ifndef PK_RUN_MAPS_SURVEY_TASK_H
#define PK_RUN_MAPS_SURVEY_TASK_H

#include "run/stream.h"

/* For pk_visit_spectra: selects them, and applies pk_reduce_scan with the picker that is the scratch. */
pk_stream_task pk_survey_task(void);

#endif
