/* The peaks of a tandem spectrum that are neither fragments of the backbone nor noise: the ions of isobaric
 * labels, and precursors that took electrons without breaking. They are often the strongest of all. */
#ifndef PK_IDENTIFY_FRAGMENTS_SIDE_PEAKS_H
#define PK_IDENTIFY_FRAGMENTS_SIDE_PEAKS_H

#include "identify/tandem/query.h"

/* Sets `aside` for each such peak of the query, and leaves the others. */
void pk_mark_side_peaks(const pk_query *query, const pk_mod_rules *rules, pk_tolerance tolerance,
                        bool *aside);

#endif
