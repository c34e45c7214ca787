/* Following one m/z from a seed through the scans, to the ends of its chromatographic peak. */
#ifndef PK_QUANTIFY_FEATURES_TRACE_H
#define PK_QUANTIFY_FEATURES_TRACE_H

#include "quantify/features/peak_map.h"

/* The arrays have an entry for each scan of the peak map, and hold within `flanks`. */
typedef struct pk_trace {
    double mz;
    int charge;
    pk_scan_range range;
    pk_scan_range body;   /* without the far tails */
    pk_scan_range flanks; /* with the empty scans next to it */
    int apex, point_count;
    pk_map_point **points;
    double *height; /* what is left of the points, with short gaps bridged */
    double *smooth;
    bool is_peak; /* it falls away on both sides, as a background ion does not */
    bool is_cut;  /* it is no peak, but the run starts or ends too near to show that it is background */
} pk_trace;

bool pk_trace_init(pk_trace *trace, const pk_peak_map *peak_map, pk_arena *arena);

/* `typical_scans` is the usual width of a peak at half height. */
void pk_trace_follow(const pk_peak_map *peak_map, const pk_map_point *seed, double typical_scans,
                     pk_trace *trace);

void pk_trace_mark_tried(const pk_trace *trace);

/* Whether it is shorter than a peak is wide, because its centroids merge with a neighbour's, and drift out of
 * reach. */
bool pk_trace_breaks_off(const pk_peak_map *peak_map, const pk_trace *trace, double typical_scans);

/* Whether it is a few points between which an ion that high could not have been missed. */
bool pk_trace_is_scattered(const pk_peak_map *peak_map, const pk_trace *trace);

/* The width at half height, in scans. */
double pk_trace_width(const pk_trace *trace);

/* The standard deviation of the m/z of its points, weighted by what is left of them; 0 if nothing is. */
double pk_trace_scatter(const pk_trace *trace);

/* The mean m/z of a row's points, weighted by what is left of them and by `weight`; NAN if nothing is. */
double pk_row_mz(pk_map_point *const *row, const double *weight, pk_scan_range range);

#endif
