/* A run's survey scans seen together: chromatograms and the map. The caller holds the run's lock. */
#ifndef VIEW_OVERVIEW_H
#define VIEW_OVERVIEW_H

#include "server/run.h"

typedef enum view_trace { VIEW_TOTAL, VIEW_BASE_PEAK, VIEW_EXTRACTED, VIEW_STORED } view_trace;

/* One point for each scan of the channel, by time. An extracted one sums the peak tops within `mz`. */
pk_status view_chromatogram(const view_run *run, int channel, view_trace trace, pk_range mz, pk_arena *arena,
                            pk_points *curve, pk_error *error);

typedef struct view_grid {
    pk_range rt, mz; /* finite, and not empty */
    size_t columns, rows;
    float *cells; /* column by column; zeroed by the caller */
} view_grid;

/* Gives each cell the highest peak top in it. A scan fills the columns that are nearer to it than to any
 * other. */
pk_status view_map(const view_run *run, int channel, const view_grid *grid, pk_arena *arena, pk_error *error);

#endif
