/* A run's survey scans seen together: chromatograms and the map. The caller holds the run's lock. */
#ifndef PK_RUN_VIEW_OVERVIEW_H
#define PK_RUN_VIEW_OVERVIEW_H

#include "run/view/run.h"

typedef enum pk_view_trace {
    PK_VIEW_TOTAL,
    PK_VIEW_BASE_PEAK,
    PK_VIEW_EXTRACTED,
    PK_VIEW_STORED
} pk_view_trace;

/* One point for each scan of the channel, by time. An extracted one sums the peak tops within `mz`. */
pk_status pk_view_chromatogram(const pk_view_run *run, int channel, pk_view_trace trace, pk_range mz,
                               pk_arena *arena, pk_points *curve, pk_error *error);

typedef struct pk_view_grid {
    pk_range rt, mz; /* finite, and not empty */
    size_t columns, rows;
    float *cells; /* column by column; zeroed by the caller */
} pk_view_grid;

/* Gives each cell the highest peak top in it. A scan fills the columns that are nearer to it than to any
 * other. */
pk_status pk_view_map(const pk_view_run *run, int channel, const pk_view_grid *grid, pk_arena *arena,
                      pk_error *error);

#endif
