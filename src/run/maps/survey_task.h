/* Reading a run's MS1 spectra as the points that traces are made of. */
#ifndef PK_RUN_MAPS_SURVEY_TASK_H
#define PK_RUN_MAPS_SURVEY_TASK_H

#include "run/stream.h"

/* For pk_visit_spectra, over a run that has been read before: selects them, and applies pk_reduce_scan. */
pk_stream_task pk_repeated_survey_task(void);

#endif
