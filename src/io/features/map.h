/* Feature maps as tables and as featureXML. A consensusXML is read as the map of its centroids.
 *
 * Linked maps are written by consensus_file.h, and the pairs and warps of an alignment by warp_file.h. */
#ifndef PK_IO_FEATURES_MAP_H
#define PK_IO_FEATURES_MAP_H

#include "core/model/feature.h"
#include "io/stream/source.h"
#include "io/table/table_writer.h"

typedef enum pk_feature_format {
    PK_FEATURES_UNKNOWN,
    PK_FEATURES_TSV,
    PK_FEATURES_CSV, /* only for writing; any table that is read counts as PK_FEATURES_TSV */
    PK_FEATURES_XML,
    PK_FEATURES_CONSENSUS_XML,
    PK_FEATURES_MZTAB, /* only written, and only for linked maps */
} pk_feature_format;

/* By a name such as "featureXML", or by the extension of a path, in any case. */
pk_feature_format pk_feature_format_named(const char *name_or_path);
/* The extension, without its dot. */
const char *pk_feature_format_name(pk_feature_format format);

/* Looks at the start of the source and consumes nothing. A table counts as a map if its header has the
 * columns rt and charge, and not `spectrum`, as a table of points or of identifications has. */
pk_status pk_feature_format_detect(pk_source *source, pk_feature_format *format, pk_error *error);

/* These add to `map`, which the caller frees even after a failure. What is not XML is read as a table with
 * at least m/z, time and intensity. `format` may be NULL. */
pk_status pk_feature_map_read(const char *path, pk_feature_map *map, pk_feature_format *format,
                              pk_error *error);
pk_status pk_feature_map_read_source(pk_source *source, pk_feature_map *map, pk_feature_format *format,
                                     pk_error *error);

/* As a table or as PK_FEATURES_XML, which needs a file. */
pk_status pk_feature_map_write(const pk_feature_map *map, pk_destination to, pk_feature_format format,
                               pk_error *error);

#endif
