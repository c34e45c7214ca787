/* The first pass of a run's search, and the words for what it finds. */
#ifndef PK_RUN_SEARCH_SPECTRA_ACCURACY_H
#define PK_RUN_SEARCH_SPECTRA_ACCURACY_H

#include "run/search/plan.h"

/* Fills the run's accuracy, corrects its queries, and gives the settings the tolerances that they lack: of
 * the fragments, the widest of any analyser. */
pk_status pk_calibrate_queries(const pk_search_plan *plan, pk_search_settings *settings, pk_search_run *run,
                               pk_error *error);

/* Appends such as "; precursors -4.1 +/- 1.2 ppm, searched within 8.5 ppm". */
void pk_summarise_accuracy(const pk_run_accuracy *accuracy, pk_buffer *line);

#endif
