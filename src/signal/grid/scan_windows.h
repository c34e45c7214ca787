/* A scan may cover several windows of m/z, or be padded with a point far from the rest. Each window keeps its
 * baseline and its noise, though most of the range is empty, as it is between the islands of an instrument
 * that dropped both. */
#ifndef PK_SIGNAL_GRID_SCAN_WINDOWS_H
#define PK_SIGNAL_GRID_SCAN_WINDOWS_H

#include "signal/grid/grid.h"

/* Whether nearly all of the signal lies in such windows, beside or between long gaps. The grid may be packed.
 */
bool pk_has_scan_windows(const pk_grid *grid);

/* Makes one run of the first window from run number `*run` on, and moves `*run` past it. Its cells leave out
 * the ramps at its ends, and are at least PK_AXIS_MARGIN from any other run. The grid is not packed. */
bool pk_join_next_scan_window(pk_grid *grid, size_t *run, pk_cell_run *cells);

#endif
