/* For the stages that find features along the way, as `features` would. */
#ifndef PK_RUN_MAPS_FEATURES_H
#define PK_RUN_MAPS_FEATURES_H

#include "quantify/features/finder.h"

pk_feature_options pk_default_feature_options(int threads);

#endif
