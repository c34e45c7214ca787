/* For the stages that find features along the way, as `features` would. */
#ifndef PK_RUN_MAPS_FEATURES_H
#define PK_RUN_MAPS_FEATURES_H

#include "quantify/features/finder.h"
#include "run/job.h"

pk_feature_options pk_default_feature_options(int threads);

/* Fills an empty map, which the caller frees even after a failure, and notes the run's closing line. */
pk_status pk_find_features(pk_job *job, const char *input, const pk_feature_options *wanted,
                           pk_feature_map *map, pk_error *error);

#endif
