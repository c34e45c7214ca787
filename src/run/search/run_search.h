/* The search of one run, whichever engine does it: from its file to matches with their PSM features. */
#ifndef PK_RUN_SEARCH_RUN_SEARCH_H
#define PK_RUN_SEARCH_RUN_SEARCH_H

#include "run/search/plan.h"

/* Searches `run->input` into `run->set`, and lets go of its spectra. `settings` are this run's own, to which
 * `run->settings` points. Starts the run's closing line. PK_END if only the engine's input was wanted. */
pk_status pk_search_one_run(const pk_search_plan *plan, pk_search_settings *settings, pk_search_run *run,
                            pk_buffer *line, pk_error *error);

#endif
