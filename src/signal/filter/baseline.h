/* Baselines, for callers that know the peak width already. */
#ifndef PK_SIGNAL_FILTER_BASELINE_H
#define PK_SIGNAL_FILTER_BASELINE_H

#include "core/error.h"
#include "peakline/signal.h"
#include "signal/points.h"
#include "signal/shape/shape.h"

/* As pk_subtract_baseline with the method's defaults, on points that have been checked. */
pk_status pk_subtract_usual_baseline(pk_baseline_method method, pk_points points, const pk_shape_trend *peaks,
                                     double *result, pk_error *error);

#endif
