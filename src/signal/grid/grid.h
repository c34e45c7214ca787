/* A spectrum resampled to cells of a third of the peak width. However the instrument sampled it, what comes
 * after sees evenly spaced values and peaks of one width.
 *
 * An Orbitrap scan is mostly empty, so the grid lists its runs of filled cells, and can be packed, which
 * keeps 32 cells of each longer gap. For two peaks far apart:
 *
 *                      runs                          skipped
 *     unpacked         [200, 210)   [5000, 5012)     0, 0
 *     packed           [200, 210)   [242, 254)       0, 4758
 *
 * Stored cell 245 is in the second run, so it lies at 245 + 4758 on the axis. */
#ifndef PK_SIGNAL_GRID_GRID_H
#define PK_SIGNAL_GRID_GRID_H

#include "signal/grid/axis.h"
#include "signal/points.h"

/* Baseline and noise are kept for each patch: a block of this many cells, about ten peak widths. */
enum { PK_CELLS_PER_PATCH = 32 };

typedef struct pk_cell_run {
    size_t first, end;
} pk_cell_run;

typedef struct pk_grid {
    pk_axis axis;
    pk_cell_run measured; /* the cells between the first and the last point */
    float *value;         /* each cell's mean intensity, over `scale`; 0 in gaps and margins */
    double scale;         /* the largest absolute intensity */

    /* The stretches outside which all values are 0, in order. A Fourier-transform scan is mostly empty, and
     * work that keeps to these skips the rest. */
    pk_cell_run *runs;
    size_t run_count;
    size_t *skipped; /* in a packed grid, how many empty cells were left out before each run */
    bool is_packed, is_peak_list, is_fourier;
} pk_grid;

/* A walk over the runs, `step` cells at a time. A zeroed struct is before the first. */
typedef struct pk_word_walk {
    size_t cell, run; /* the word's first cell, and the run that it lies in */
} pk_word_walk;

static inline bool pk_next_word(const pk_grid *grid, size_t step, pk_word_walk *walk)
{
    size_t cell = walk->cell + step;
    while (walk->run < grid->run_count && grid->runs[walk->run].end <= cell)
        walk->run++;
    if (walk->run == grid->run_count)
        return false;
    walk->cell = cell > grid->runs[walk->run].first ? cell : grid->runs[walk->run].first;
    return true;
}

/* Integrates a cubic through the points over each cell. `points` has no m/z below 1, and is not empty. All
 * memory comes from the arena. */
pk_status pk_grid_from_profile(pk_points points, const pk_shape_trend *trend, pk_arena *arena, pk_grid *grid,
                               pk_error *error);

/* The same, but packed, for a caller that takes little longer than the resampling: of a long gap between two
 * runs only the first cells are stored, so that the values fit the processor's cache. `runs` counts stored
 * cells, and the values end PK_AXIS_MARGIN cells after the last run. */
pk_status pk_packed_grid_from_profile(pk_points points, const pk_shape_trend *trend, pk_arena *arena,
                                      pk_grid *grid, pk_error *error);

/* Moves every run of a packed grid to its place on the axis. */
void pk_unpack_grid(pk_grid *grid);

/* The number of cells that have a value. */
size_t pk_stored_cells(const pk_grid *grid);

/* The number of cells in the runs. */
size_t pk_filled_cells(const pk_grid *grid);

/* Draws each centroid as a Gaussian of its intensity and the trend's width. */
pk_status pk_grid_from_centroids(pk_points points, const pk_shape_trend *trend, pk_arena *arena,
                                 pk_grid *grid, pk_error *error);

/* Averaging over a cell adds this to a peak's variance, in cells squared. */
#define PK_CELL_VARIANCE (1.0 / 12)

#endif
