/* The points of a window, indexed so that one m/z can be followed through the scans. Features take their
 * intensity out of it, and what is left serves the weaker ones. */
#ifndef PK_QUANTIFY_FEATURES_FIELD_H
#define PK_QUANTIFY_FEATURES_FIELD_H

#include "core/memory.h"
#include "core/model/range.h"
#include "quantify/features/window.h"

typedef struct pk_cell {
    double mz;
    float intensity, left;
    int scan;
    int16_t charge;
    bool tried;         /* it was part of a trace that gave no feature */
    bool is_background; /* and that trace was no peak */
} pk_cell;

typedef struct pk_field {
    int scan_count;
    double *rt, *duration, *limit; /* per scan; `limit` is its detection limit */
    pk_range *extent;              /* per scan; NULL unless the scans take turns in their range */
    pk_tolerance tolerance;
    double chance; /* that a scan has a point within the tolerance of any m/z */

    pk_cell *cells; /* by bin, then by scan */
    uint32_t *bin_start;
    size_t cell_count, bin_count;
    double lowest, bins_per_unit;

    uint32_t *seeds; /* the cells with company in the scans nearby, from strong to weak */
    size_t seed_count;
} pk_field;

/* Memory comes from the arena. */
pk_status pk_field_build(const pk_scan_window *window, pk_tolerance tolerance, pk_arena *arena,
                         pk_field *field, pk_error *error);

/* Sets each scan's duration: half the time to each neighbour, of which no more than `longest` counts. */
void pk_field_share_time(pk_field *field, double longest);

/* A scan that does not reach an ion says nothing about it. */
bool pk_field_reaches(const pk_field *field, int scan, double mz);

/* The scans from `first` up to `end`. */
typedef struct pk_scan_range {
    int first, end;
} pk_scan_range;

/* Sets row[scan], for each scan of the range, to the cell that best stands for this m/z and charge, or to
 * NULL. `slack` widens the tolerance. Returns how many it found. */
int pk_field_row(const pk_field *field, double mz, double slack, int charge, pk_scan_range range,
                 pk_cell **row);

#endif
