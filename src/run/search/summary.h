/* What a search tells the user of what it read, skipped and found. */
#ifndef PK_RUN_SEARCH_SUMMARY_H
#define PK_RUN_SEARCH_SUMMARY_H

#include "identify/tandem/rescore.h"
#include "run/search/engines/engine.h"

/* Appends the closing line, and adds its counts to those of `log`. */
pk_status pk_summarise_search(const pk_search_run *run, const pk_query_counts *counts, size_t searched,
                              const pk_rescoring *rescoring, pk_buffer *line, pk_error *error);

/* The error for an input with nothing to search. */
pk_status pk_explain_no_queries(const pk_search_run *run, const pk_query_counts *counts, pk_error *error);

#endif
