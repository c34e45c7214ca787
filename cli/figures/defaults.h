/* What a figure computes for itself, it computes with the defaults of the command that does that job. These
 * are read from that command's table. */
#ifndef CLI_FIGURES_DEFAULTS_H
#define CLI_FIGURES_DEFAULTS_H

#include "alignment.h"
#include "quantify/features/finder.h"

/* All but the threads. */
pk_status defaults_of_features(pk_feature_options *options, pk_error *error);
pk_status defaults_of_align(match_options *matching, model_options *models, pk_error *error);

#endif
