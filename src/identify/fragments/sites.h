/* Where a peptide's variable modifications sit: the probability of each site, from the fragments that tell
 * the placements apart. It takes the peptide and its modifications to be right. */
#ifndef PK_IDENTIFY_FRAGMENTS_SITES_H
#define PK_IDENTIFY_FRAGMENTS_SITES_H

#include "identify/tandem/score.h"
#include "identify/tandem/settings.h"

/* No search keeps more for one spectrum. */
enum { PK_MOST_HITS = 64 };

typedef struct pk_site_hit {
    pk_peptidoform form;
    int charge;
    double score;
    const char *site_probabilities; /* see core/model/site_probabilities.h; NULL at first */
    size_t behind;                  /* by how many hits it follows the likeliest placement of its peptide */
} pk_site_hit;

/* Gives a spectrum's hits, best first, their site probabilities, as strings of the set. Hits that are
 * placements of one peptide become its likeliest placements, in order. The first keeps its score, and the
 * others lie below it by their log-likelihoods. */
void pk_localise_hits(const pk_scorer *scorer, const pk_mod_rules *rules, pk_site_hit *hits, size_t count,
                      pk_match_set *set);

/* The matches of an outside engine keep their placements and scores. Their queries have all peaks, and both
 * are in the order of their spectra. A peptide that the settings do not allow gets none. */
pk_status pk_localise_matches(const pk_search_settings *settings, const pk_queries *queries,
                              pk_match_set *set, pk_error *error);

#endif
