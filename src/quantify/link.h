/* One table of ions by runs, from aligned feature maps.
 *
 * Label-free quantitation finds each run's features (features/), aligns the maps (align/), and links them
 * here. The table is then normalised (normalise.h), and its rows get peptides and are summed to proteins
 * (annotate.h).
 */
#ifndef PK_QUANTIFY_LINK_H
#define PK_QUANTIFY_LINK_H

#include "core/model/consensus.h"
#include "quantify/align/match.h"

/* Completes `within` from how the maps differ. `drift` is the typical time in seconds that alignment would
 * still remove, if that is more than the scatter that it would leave; else 0. Fails where the maps share too
 * little to tell. */
pk_status pk_estimate_link_tolerance(const pk_feature_map *maps, size_t count, pk_feature_tolerance *within,
                                     double *drift, pk_error *error);

/* Fills a table of which only the maps and their names are set. A feature is in one row at most, and a row
 * has at most one feature of each map. Rows of fewer than `least_maps` members are dropped. */
pk_status pk_link_maps(pk_consensus *table, pk_feature_tolerance within, size_t least_maps, pk_error *error);

#endif
