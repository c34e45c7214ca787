/* The files between the steps of an alignment: pairs as a table, and warps as OpenMS's trafoXML. */
#ifndef PK_IO_FEATURES_WARP_FILE_H
#define PK_IO_FEATURES_WARP_FILE_H

#include "core/model/pairs.h"
#include "core/model/warp.h"
#include "io/features/map.h"

/* The readers fill a zeroed struct, which the caller frees even after a failure. For the writers, NULL and
 * "-" mean standard output. */
pk_status pk_pairs_read(const char *path, pk_pairs *pairs, pk_error *error);
pk_status pk_pairs_write(const pk_pairs *pairs, pk_destination to, pk_feature_format format, pk_error *error);

/* For OpenMS's splines and lowess, a file holds the pairs in place of the curve. Then `is_unfitted` is set,
 * and warp->rt holds those pairs, in any order. */
pk_status pk_warp_read(const char *path, pk_warp *warp, bool *is_unfitted, pk_error *error);
pk_status pk_warp_write(const pk_warp *warp, pk_destination to, pk_error *error);

/* Copies a featureXML or consensusXML with every position warped, and so keeps what a pk_feature_map does not
 * hold: mass traces, identifications, parameters. */
pk_status pk_warp_feature_xml(pk_source *source, const pk_warp *warp, pk_destination to, pk_error *error);

#endif
