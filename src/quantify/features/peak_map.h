/* The points of a window, indexed so that one m/z can be followed through the scans. Features take their
 * intensity out of it, and what is left serves the weaker ones.
 *
 * Points are sorted by bin of m/z, and within a bin by scan. For an ion at m/z 500.25 that elutes in scans 7
 * to 9, beside a point of noise in scan 2:
 *
 *     ... | 500.249 (2)  500.250 (7)  500.251 (8)  500.250 (9) | ...
 *           ^ bin_start[bin]                                     ^ bin_start[bin + 1]
 *
 * Its mass trace is one search for scan 7 and a walk from there, in this bin and its neighbours. */
#ifndef PK_QUANTIFY_FEATURES_PEAK_MAP_H
#define PK_QUANTIFY_FEATURES_PEAK_MAP_H

#include "core/memory.h"
#include "core/model/range.h"
#include "deisotope/peaks/model.h"
#include "quantify/features/window.h"

/* Peaks merge within about their width, which is this many times the tolerance. */
#define PK_MERGING_TOLERANCES 5.0

typedef struct pk_map_point {
    double mz;
    float intensity, left;
    int scan;
    int16_t charge;
    bool tried;         /* it was part of a trace that gave no feature */
    bool is_background; /* and that trace was no peak */
} pk_map_point;

typedef struct pk_peak_map {
    int scan_count;
    double *rt, *duration, *limit; /* per scan; `limit` is its detection limit */
    double *top;                   /* per scan: its highest intensity */
    pk_range mz;                   /* of all points */
    pk_range *extent;              /* per scan; NULL unless the scans cycle through m/z ranges */
    pk_tolerance tolerance;
    pk_scatter reach; /* the squared share of the tolerance that a point gets, by its height */
    double chance;    /* that a scan has a point within the tolerance of any m/z */

    pk_map_point *points; /* by bin, then by scan */
    uint32_t *bin_start;
    size_t point_count, bin_count;
    double lowest, bins_per_unit;

    uint32_t *seeds; /* the points with neighbours in the scans nearby, from strong to weak */
    size_t seed_count;
} pk_peak_map;

/* Memory comes from the arena. The strongest points get `strong_share` of the tolerance. */
pk_status pk_peak_map_build(const pk_scan_window *window, pk_tolerance tolerance, double strong_share,
                            int threads, pk_arena *arena, pk_peak_map *peak_map, pk_error *error);

/* Sets each scan's duration: half the time to each neighbour, of which no more than `longest` counts. */
void pk_peak_map_share_time(pk_peak_map *peak_map, double longest);

/* A scan that does not reach an ion says nothing about it. */
bool pk_peak_map_reaches(const pk_peak_map *peak_map, int scan, double mz);

/* The scans from `first` up to `end`. */
typedef struct pk_scan_range {
    int first, end;
} pk_scan_range;

/* Sets row[scan], for each scan of the range, to the point that best stands for this m/z and charge, or to
 * NULL. `slack` widens the tolerance. Returns how many it found. */
int pk_peak_map_row(const pk_peak_map *peak_map, double mz, double slack, int charge, pk_scan_range range,
                    pk_map_point **row);

/* Of a scan's points within reach that are at least so high, the one that is highest for its squared
 * distance; or NULL. */
const pk_map_point *pk_peak_map_highest_wing(const pk_peak_map *peak_map, double mz, double reach, int scan,
                                             double least);

#endif
