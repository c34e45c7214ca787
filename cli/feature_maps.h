/* What the commands on feature maps share. */
#ifndef CLI_FEATURE_MAPS_H
#define CLI_FEATURE_MAPS_H

#include "command.h"
#include "core/warp.h"
#include "io/features/map.h"

/* The maps of all inputs, in their order. */
typedef struct map_list {
    pk_feature_map *maps;
    pk_feature_format *formats;
    pk_error **errors; /* NULL for a map that was read; one that was not is empty */
    size_t count, failures, features;
} map_list;

/* Reads with threads. With `must_all`, the first bad file is an error. The list is freed even after one. */
pk_status read_maps(invocation *call, bool must_all, map_list *list, pk_error *error);
void free_maps(map_list *list);

/* By --to, else by the extension of `path`, else `fallback`. `allowed` has a bit for each format. */
pk_status choose_map_format(const invocation *call, const char *path, unsigned allowed,
                            pk_feature_format fallback, pk_feature_format *format, pk_error *error);
enum { SINGLE_MAP_FORMATS = 1 << PK_FEATURES_TSV | 1 << PK_FEATURES_XML };

/* Writes the map, which came from `input` in the format `from`, with the warp applied to it. */
pk_status write_dewarped_map(const invocation *call, const char *input, pk_feature_format from,
                             pk_feature_map *map, const pk_warp *warp, const char *output, pk_error *error);

/* The file's name without folder and extensions; NULL if memory runs out. It lasts as long as the command. */
const char *map_label(invocation *call, const char *path);

/* A number as short text that is the same under any locale, for messages. */
typedef struct short_text {
    char text[48];
} short_text;

short_text number_text(double value, int digits);
short_text tolerance_text(pk_tolerance tolerance);

#endif
