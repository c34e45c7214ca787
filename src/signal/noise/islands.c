#include "signal/noise/islands.h"

#include "signal/grid/scan_windows.h"

enum { RUNS_PER_GROUP = 48 };
/* Noise that was merely clipped at zero fills more of the range than this. A Fourier transform's fills nearly
 * all, and its ions alone can fill much. */
static const double MOST_FILLED = 0.25, MOST_FILLED_IN_FOURIER = 0.75;
/* Among few islands none need be near the threshold: it lies at least this far below the lowest,
 * and below the highest. */
static const double CLEARANCE_AMONG_FEW = 2, LEAST_DYNAMIC_RANGE = 20;

bool pk_holds_only_islands(const pk_grid *grid)
{
    return (double)pk_filled_cells(grid) < (grid->is_fourier ? MOST_FILLED_IN_FOURIER : MOST_FILLED) *
                                               (double)(grid->measured.end - grid->measured.first) &&
           !pk_has_scan_windows(grid);
}

static double lowest_top(const pk_grid *grid, size_t first, size_t end)
{
    float lowest = 1;
    for (size_t run = first; run < end; run++) {
        float top = 0;
        for (size_t cell = grid->runs[run].first; cell < grid->runs[run].end && top < lowest; cell += 4) {
            const float *y = grid->value + cell; /* at least four zeros follow a run */
            top = pk_maxf(top, pk_maxf(pk_maxf(y[0], y[1]), pk_maxf(y[2], y[3])));
        }
        lowest = top > 0 && top < lowest ? top : lowest;
    }
    return lowest;
}

pk_status pk_estimate_island_threshold(const pk_grid *grid, size_t patch_count, pk_arena *arena,
                                       float *threshold, pk_error *error)
{
    size_t runs = grid->run_count, groups = runs > RUNS_PER_GROUP ? runs / RUNS_PER_GROUP : 1;
    double *lowest = PK_TAKE(arena, double, groups);
    if (!lowest)
        return PK_FAIL_MEMORY(error);
    for (size_t group = 0; group < groups; group++)
        lowest[group] = lowest_top(grid, group * runs / groups, (group + 1) * runs / groups);
    for (size_t group = 0, patch = 0; group < groups; group++) {
        bool last = group + 1 == groups;
        double before = lowest[group - (group > 0)], after = lowest[group + !last];
        double near = pk_clamp(lowest[group], pk_min(before, after), pk_max(before, after));
        float level =
            (float)pk_min(runs < RUNS_PER_GROUP ? near / CLEARANCE_AMONG_FEW : near, 1 / LEAST_DYNAMIC_RANGE);
        size_t end = last ? patch_count : grid->runs[(group + 1) * runs / groups].first / PK_CELLS_PER_PATCH;
        while (patch < end)
            threshold[patch++] = level;
    }
    return PK_OK;
}
