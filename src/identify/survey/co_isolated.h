/* The search of chimeric spectra for the ions that were isolated along with the selected one. */
#ifndef PK_IDENTIFY_SURVEY_CO_ISOLATED_H
#define PK_IDENTIFY_SURVEY_CO_ISOLATED_H

#include "identify/tandem/search.h"

/* Follows pk_search, and adds to its set and its details. Each further peptide of a spectrum is sought among
 * the peaks that those before it leave, so the queries are used up. */
pk_status pk_search_co_isolated(const pk_search_settings *settings, const pk_sequence_db *database,
                                pk_queries *queries, pk_match_set *set, pk_search_result *result,
                                pk_error *error);

#endif
