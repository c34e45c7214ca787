/* What a search tells the user of what it read, skipped and found. */
#ifndef CLI_ENGINES_SUMMARY_H
#define CLI_ENGINES_SUMMARY_H

#include "engines/engine.h"
#include "identify/tandem/rescore.h"

/* Appends the closing line, and adds its counts to those of --log. */
pk_status summarise_search(const search_job *job, const query_counts *counts, size_t searched,
                           const pk_rescoring *rescoring, pk_buffer *line, pk_error *error);

/* The error for an input with nothing to search. */
pk_status explain_no_queries(const search_job *job, const query_counts *counts, pk_error *error);

#endif
