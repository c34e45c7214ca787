/* A grid while it is being filled, from left to right. */
#ifndef PK_SIGNAL_GRID_GRID_FILLING_H
#define PK_SIGNAL_GRID_GRID_FILLING_H

#include "signal/grid/grid.h"

/* Cells of zeros that a run may hold, or that separate it from the next one. */
enum { PK_RUN_BREAK = 4 };

typedef struct pk_grid_filling {
    pk_grid *grid;
    size_t longest_gap, skipped;
    size_t end, zeroed; /* of the stored cells: the last run's end, and how many have a value */
} pk_grid_filling;

/* Makes a grid for these points that has no runs yet. */
pk_status pk_start_grid(pk_points points, const pk_shape_trend *trend, bool packed, pk_arena *arena,
                        pk_grid *grid, pk_grid_filling *fill, pk_error *error);

void pk_zero_ahead(pk_grid_filling *fill);

/* Adds these cells of the axis to the runs, and returns where the first is stored. */
static inline float *pk_open_cells(pk_grid_filling *fill, size_t first, size_t end)
{
    pk_grid *grid = fill->grid;
    size_t stored = first - fill->skipped;
    if (stored >= fill->end + PK_RUN_BREAK) {
        size_t gap = stored - fill->end,
               cut = grid->run_count && gap > fill->longest_gap ? gap - fill->longest_gap : 0;
        stored -= cut;
        grid->skipped[grid->run_count] = fill->skipped += cut;
        grid->runs[grid->run_count++].first = stored;
    }
    grid->runs[grid->run_count - 1].end = fill->end = end - fill->skipped;
    if (fill->end + PK_AXIS_MARGIN > fill->zeroed)
        pk_zero_ahead(fill);
    return grid->value + stored;
}

#endif
