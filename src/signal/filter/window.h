/* A filter's window along m/z, and the gaps that it must not reach across. */
#ifndef PK_SIGNAL_FILTER_WINDOW_H
#define PK_SIGNAL_FILTER_WINDOW_H

#include "core/error.h"
#include "signal/points.h"
#include "signal/shape/shape.h"

/* Points with no gap between them. */
typedef struct pk_stretch {
    const double *mz, *intensity;
    const double *width; /* of the window at each point; above 0 */
    size_t count;
    bool after_gap, before_gap;
} pk_stretch;

/* The window that the user gave, or else `peak_widths` times the estimated peak width. */
pk_status pk_window_trend(pk_points points, pk_tolerance given, double peak_widths, pk_shape_trend *trend,
                          pk_error *error);

/* The window's width at each point. */
void pk_fill_widths(pk_points points, const pk_shape_trend *window, double *width);

/* Marks the points that a gap follows: an interval of several sampling steps that is longer than `gap_share`
 * of the window. */
void pk_find_gaps(pk_points points, const double *width, double gap_share, bool *before_gap);

/* Just past the stretch that starts at `first`. */
size_t pk_stretch_end(const bool *before_gap, size_t first, size_t count);

/* Filters one stretch into `result`, which starts as a copy of its intensities. `work` has PK_FILTER_WORK
 * values for each of its points. */
typedef void (*pk_stretch_filter)(void *context, const pk_stretch *stretch, double *work, double *result);
enum { PK_FILTER_WORK = 4 };

/* Filters each stretch. `result` may be the points' own intensities. */
pk_status pk_filter_stretches(pk_points points, const pk_shape_trend *window, double gap_share,
                              pk_stretch_filter filter, void *context, double *result, pk_error *error);

#endif
