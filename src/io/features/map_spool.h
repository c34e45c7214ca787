/* Feature maps that wait in a temporary file, each in the order of m/z, with what linking needs of them. */
#ifndef PK_IO_FEATURES_MAP_SPOOL_H
#define PK_IO_FEATURES_MAP_SPOOL_H

#include "core/model/feature.h"

typedef struct pk_map_spool pk_map_spool;

/* The file is made when the first map is put into it. */
pk_status pk_map_spool_new(size_t maps, pk_map_spool **spool, pk_error *error);
void pk_map_spool_free(pk_map_spool *spool);

/* Takes the features, and leaves the map its count. Threads may put different maps at once. */
pk_status pk_map_spool_put(pk_map_spool *spool, size_t number, pk_feature_map *map, pk_error *error);

/* Adds to `map` the features from the place `*next` on that lie below this m/z, and moves the place past
 * them.
 */
pk_status pk_map_spool_get(pk_map_spool *spool, size_t number, double below, size_t *next,
                           pk_feature_map *map, pk_error *error);

#endif
