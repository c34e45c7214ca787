/* The smoothing kernels: an area-preserving Gaussian, and local regression for Savitzky-Golay and lowess.
 * Like the baselines of baseline.h, they work on the measured m/z values, in a window that follows the peak
 * width and stops at gaps (window.h). */
#ifndef PK_SIGNAL_FILTER_SMOOTHERS_H
#define PK_SIGNAL_FILTER_SMOOTHERS_H

#include "signal/filter/window.h"

enum { PK_LONGEST_KEPT_WINDOW = 255, PK_MOST_SMOOTH_ITERATIONS = 10, PK_MAX_SMOOTH_ORDER = 6 };

/* The arguments are those of pk_filter_stretches. */
pk_status pk_smooth_gaussian(pk_points points, const pk_shape_trend *window, double gap_share, double *result,
                             pk_error *error);

/* Its kernel, for points whose widths and gaps are known. Each point stands for an interval of `length`, or
 * if that is NULL, for the way to the middle between it and its neighbours. */
pk_status pk_exchange_areas(pk_points points, const double *width, const double *length,
                            const bool *before_gap, double *result, pk_error *error);

/* The weights of an evenly spaced window. */
typedef struct pk_kept_window {
    size_t size;
    double factors[PK_LONGEST_KEPT_WINDOW];
} pk_kept_window;

/* Set the first three fields, and zero the rest. */
typedef struct pk_regression_filter {
    size_t terms; /* of the polynomial */
    bool tricube;
    int iterations;
    pk_kept_window kept[2];
} pk_regression_filter;

/* A pk_stretch_filter, with that struct as the context. */
void pk_smooth_regression(void *context, const pk_stretch *stretch, double *work, double *result);

#endif
