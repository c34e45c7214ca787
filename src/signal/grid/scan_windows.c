#include "signal/grid/scan_windows.h"

#include "core/model/range.h"

#include <math.h>
#include <string.h>

/* In cells: a shorter gap is a dip of the signal, and a shorter stretch may be one ion's envelope. */
enum { SHORTEST_GAP = PK_AXIS_MARGIN, SHORTEST_WINDOW = 4 * PK_AXIS_MARGIN };
/* The cells in which the signal falls to a gap's zero, and those that show where it fell from. */
enum { RAMP = 2, EDGE = 3 };
/* Of a window's cells, so many are filled; of the filled cells, so many are in windows. */
static const double NEARLY_ALL = 0.9;
static const double LEAST_PEAK_FREE_SHARE = 0.125;

/* Runs with only short gaps between them. */
typedef struct chain {
    size_t first_run, end_run, filled;
    pk_cell_run cells; /* on the axis */
} chain;

static chain chain_from(const pk_grid *grid, size_t run)
{
    size_t first = grid->runs[run].first + grid->skipped[run];
    chain found = {run, run, 0, {first, first}};
    for (;
         run < grid->run_count && grid->runs[run].first + grid->skipped[run] < found.cells.end + SHORTEST_GAP;
         run++) {
        found.filled += grid->runs[run].end - grid->runs[run].first;
        found.cells.end = grid->runs[run].end + grid->skipped[run];
    }
    found.end_run = run;
    return found;
}

/* The signal around a peak fades at its edges. A scan window ends abruptly, at the level of its baseline. */
static bool breaks_off(const pk_grid *grid, const chain *runs)
{
    const pk_cell_run *first = grid->runs + runs->first_run, *last = grid->runs + runs->end_run - 1;
    float edge = 0;
    for (size_t i = 0; i < EDGE; i++)
        edge = pk_maxf(edge,
                       pk_maxf(fabsf(grid->value[first->first + i]), fabsf(grid->value[last->end - 1 - i])));
    size_t peak_free = 0;
    for (const pk_cell_run *run = first; run <= last; run++)
        for (size_t cell = run->first; cell < run->end; cell++)
            peak_free += fabsf(grid->value[cell]) < 2 * edge;
    return (double)peak_free > LEAST_PEAK_FREE_SHARE * (double)runs->filled;
}

static bool is_window(const pk_grid *grid, const chain *runs)
{
    size_t length = runs->cells.end - runs->cells.first;
    return length >= SHORTEST_WINDOW && (double)runs->filled > NEARLY_ALL * (double)length &&
           breaks_off(grid, runs);
}

bool pk_has_scan_windows(const pk_grid *grid)
{
    size_t filled = pk_filled_cells(grid), measured = grid->measured.end - grid->measured.first, outside = 0;
    for (size_t run = 0; run < grid->run_count;) {
        chain runs = chain_from(grid, run);
        if (runs.cells.end - runs.cells.first + SHORTEST_GAP > measured)
            return false;
        outside += is_window(grid, &runs) ? 0 : runs.filled;
        if ((double)outside > (1 - NEARLY_ALL) * (double)filled)
            return false;
        run = runs.end_run;
    }
    return filled;
}

bool pk_join_next_scan_window(pk_grid *grid, size_t *run, pk_cell_run *cells)
{
    while (*run < grid->run_count) {
        chain runs = chain_from(grid, *run);
        *run = runs.end_run;
        if (!is_window(grid, &runs))
            continue;
        *cells = grid->runs[runs.first_run] = (pk_cell_run){runs.cells.first + RAMP, runs.cells.end - RAMP};
        *run = runs.first_run + 1;
        memmove(grid->runs + *run, grid->runs + runs.end_run,
                (grid->run_count - runs.end_run) * sizeof *cells);
        grid->run_count -= runs.end_run - *run;
        return true;
    }
    return false;
}
