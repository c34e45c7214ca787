/* The built-in search engine. Spectra are reduced to their strongest fragment peaks (query.h). The proteins
 * (sequence_db.h) are digested into the peptides that fit some precursor (candidates.h), and each spectrum is
 * scored against those in its precursor window (score.h). The best are located in their proteins (locate.h),
 * and rescored to q-values (rescore.h), as the matches of an external engine are too. */
#ifndef PK_IDENTIFY_TANDEM_SEARCH_H
#define PK_IDENTIFY_TANDEM_SEARCH_H

#include "identify/tandem/score.h"
#include "identify/tandem/sequence_db.h"
#include "identify/tandem/settings.h"

/* Peptides kept for each spectrum beyond those to be reported: rescoring may prefer one of them. */
enum { PK_RUNNERS_UP = 2 };

/* A chimeric spectrum is searched for this many peptides after the first. */
enum { PK_MOST_CO_ISOLATED = 2 };

typedef struct pk_search_result {
    pk_score_details *details; /* one for each match; the caller frees it */
    uint64_t skipped_peptides;
    size_t slices;
    /* May be NULL. Called now and then with the share that is done, by one thread at a time. Its failure ends
     * the search. */
    pk_status (*progress)(void *context, double share, pk_error *error);
    void *context;
} pk_search_result;

/* Fails as pk_search would if the memory is too small for these queries. */
pk_status pk_check_search_memory(const pk_search_settings *settings, const pk_sequence_db *database,
                                 const pk_queries *queries, pk_error *error);

/* Adds each query's best peptides to the set, best first, with engine score and expectation value but
 * without proteins, and as decoys if they first occur in one. They do not depend on the threads or the
 * memory. */
pk_status pk_search(const pk_search_settings *settings, const pk_sequence_db *database,
                    const pk_queries *queries, pk_match_set *set, pk_search_result *result, pk_error *error);

#endif
