/* Five-number summaries of feature maps (Kohlbacher et al. 2007, section 2.5). */
#ifndef PK_QUANTIFY_MAP_STATS_H
#define PK_QUANTIFY_MAP_STATS_H

#include "core/model/feature.h"

enum { PK_FIVE_NUMBERS = 5 };

typedef enum pk_map_metric {
    PK_METRIC_FEATURES,
    PK_METRIC_INTENSITY,
    PK_METRIC_QUALITY,
    PK_MAP_METRICS
} pk_map_metric;

typedef struct pk_map_stats {
    size_t count;
    /* Minimum, lower quartile, median, upper quartile, maximum; NAN where there are no values. */
    double intensity[PK_FIVE_NUMBERS], quality[PK_FIVE_NUMBERS];
    int unusual[PK_MAP_METRICS]; /* -1 for low, 1 for high */
} pk_map_stats;

pk_status pk_summarise_map(const pk_feature_map *map, pk_map_stats *stats, pk_error *error);

/* Sets `unusual` where a map's size, median intensity or median quality is far from that of the others. */
pk_status pk_flag_unusual_maps(pk_map_stats *stats, size_t count, pk_error *error);

#endif
