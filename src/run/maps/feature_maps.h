/* What the stages on feature maps share. */
#ifndef PK_RUN_MAPS_FEATURE_MAPS_H
#define PK_RUN_MAPS_FEATURE_MAPS_H

#include "core/model/warp.h"
#include "io/features/map.h"
#include "run/job.h"

typedef pk_status pk_map_step(void *context, size_t number, pk_error *error);

/* Runs the step for each number below `count`, with threads and progress reports, until one fails. */
pk_status pk_for_each_map(const pk_job *job, const char *label, size_t count, pk_map_step *step,
                          void *context, pk_error *error);

/* By `to`, else by the extension of `path`, else TSV. `allowed` has a bit for each format. */
pk_status pk_choose_map_format(const char *to, const char *path, unsigned allowed, pk_feature_format *format,
                               pk_error *error);
enum {
    PK_TABLE_FORMATS = 1 << PK_FEATURES_TSV | 1 << PK_FEATURES_CSV,
    PK_SINGLE_MAP_FORMATS = PK_TABLE_FORMATS | 1 << PK_FEATURES_XML,
    PK_LINKED_FORMATS = PK_TABLE_FORMATS | 1 << PK_FEATURES_CONSENSUS_XML | 1 << PK_FEATURES_MZTAB,
};

/* Writes the map, which came from `input` in the format `from`, with the warp applied to it. */
pk_status pk_write_dewarped_map(const pk_job *job, const char *input, pk_feature_format from,
                                pk_feature_map *map, const pk_warp *warp, const char *output,
                                pk_error *error);

/* A number as short text that is the same under any locale, for messages. */
typedef struct pk_short_text {
    char text[48];
} pk_short_text;

pk_short_text pk_number_text(double value, int digits);
pk_short_text pk_tolerance_text(pk_tolerance tolerance);

#endif
