/* What a search tells the user of what it read, skipped and found. */
#ifndef PK_RUN_SEARCH_SUMMARY_H
#define PK_RUN_SEARCH_SUMMARY_H

#include "identify/tandem/rescore.h"
#include "run/search/engines/engine.h"

/* The parts of a closing line, in their order. The first and the last add their counts to those of `log`. */
void pk_summarise_reading(const pk_search_run *run, const pk_query_counts *counts, size_t searched,
                          pk_buffer *line);
void pk_summarise_mass_error(const pk_run_rescoring *run, pk_tolerance tolerance, pk_buffer *line);
void pk_summarise_share_of_run(const pk_match_set *set, size_t run, pk_buffer *line);
/* `rescoring` is NULL after the search of a fingerprint. */
void pk_summarise_findings(pk_job *job, const pk_match_set *set, const pk_rescoring *rescoring,
                           pk_buffer *line);

/* The error for an input with nothing to search. */
pk_status pk_explain_no_queries(const pk_search_run *run, const pk_query_counts *counts, pk_error *error);

#endif
