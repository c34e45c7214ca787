/* Links maps that are too many for memory. They are read from a spool in slabs of m/z, and of each feature
 * only the intensity is kept. */
#ifndef PK_RUN_MAPS_LINK_SPOOLED_H
#define PK_RUN_MAPS_LINK_SPOOLED_H

#include "io/features/map_spool.h"
#include "quantify/link.h"

/* As pk_estimate_link_tolerance, from some evenly spaced maps. */
pk_status pk_estimate_spooled_tolerance(pk_map_spool *spool, size_t count, pk_feature_tolerance *within,
                                        double *drift, pk_error *error);

/* As pk_link_maps, with about `slab_features` in memory at a time. Sets the table's `intensities` and
 * `totals`. */
pk_status pk_link_spooled_maps(pk_map_spool *spool, pk_consensus *table, pk_feature_tolerance within,
                               size_t least_maps, size_t slab_features, pk_error *error);

#endif
