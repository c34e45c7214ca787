/* What the commands on feature maps share. */
#ifndef CLI_FEATURE_MAPS_H
#define CLI_FEATURE_MAPS_H

#include "command.h"
#include "core/model/warp.h"
#include "io/features/map.h"

typedef pk_status map_job(void *context, size_t number, pk_error *error);

/* Runs the job for each number below `count`, with threads and a progress bar, until one fails. */
pk_status for_each_map(const invocation *call, const char *label, size_t count, map_job *job, void *context,
                       pk_error *error);

/* By `to`, else by the extension of `path`, else TSV. `allowed` has a bit for each format. */
pk_status choose_map_format(const char *to, const char *path, unsigned allowed, pk_feature_format *format,
                            pk_error *error);
enum {
    TABLE_FORMATS = 1 << PK_FEATURES_TSV | 1 << PK_FEATURES_CSV,
    SINGLE_MAP_FORMATS = TABLE_FORMATS | 1 << PK_FEATURES_XML,
    LINKED_FORMATS = TABLE_FORMATS | 1 << PK_FEATURES_CONSENSUS_XML | 1 << PK_FEATURES_MZTAB,
};

/* Writes the map, which came from `input` in the format `from`, with the warp applied to it. */
pk_status write_dewarped_map(const invocation *call, const char *input, pk_feature_format from,
                             pk_feature_map *map, const pk_warp *warp, const char *output, pk_error *error);

/* A number as short text that is the same under any locale, for messages. */
typedef struct short_text {
    char text[48];
} short_text;

short_text number_text(double value, int digits);
short_text tolerance_text(pk_tolerance tolerance);

#endif
