/* Where the instrument kept only islands of signal, it has already judged each to be a peak. The lowest of
 * them then show its threshold. The estimate of signal/cutoff.h is higher on purpose: it counts crowds of
 * faint peaks as noise, which suits a search for patterns, but would cost a peak list a tenth of its true
 * peaks. */
#include "signal/pick/noise.h"

#include "signal/scan_windows.h"
#include "signal/single.h"

enum { RUNS_PER_GROUP = 48 };
/* Noise that was merely clipped at zero fills more of the range than this. */
static const double MOST_FILLED = 0.25;
/* Instruments cut about so many standard deviations up. */
static const double THRESHOLD_SIGMAS = 3;
/* Among few islands none need be near the threshold: it lies at least this far below the lowest,
 * and below the highest. */
static const double CLEARANCE_AMONG_FEW = 2, LEAST_DYNAMIC_RANGE = 20;
/* Islands come from Fourier-transform instruments, whose noise is as smooth as their peaks. */
static const float FOURIER_WHITENING = 0.5F;
/* Rounding to single precision, with a wide margin. */
static const double LEAST_NOISE = 1e-6;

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

static pk_status noise_from_islands(const pk_grid *grid, double least, pk_arena *arena, pk_pick_noise *noise,
                                    pk_error *error)
{
    size_t runs = grid->run_count, groups = runs > RUNS_PER_GROUP ? runs / RUNS_PER_GROUP : 1;
    size_t patches = ((runs ? grid->runs[runs - 1].end : 0) + PK_AXIS_MARGIN) / PK_CELLS_PER_PATCH;
    double *lowest = PK_TAKE(arena, double, groups);
    float *levels = PK_TAKE(arena, float, patches);
    if (!lowest || !levels)
        return PK_FAIL_MEMORY(error);
    for (size_t group = 0; group < groups; group++)
        lowest[group] = lowest_top(grid, group * runs / groups, (group + 1) * runs / groups);
    for (size_t group = 0, patch = 0; group < groups; group++) {
        bool last = group + 1 == groups;
        double near = pk_min(lowest[group], pk_max(lowest[group - (group > 0)], lowest[group + !last]));
        double threshold =
            pk_min(runs < RUNS_PER_GROUP ? near / CLEARANCE_AMONG_FEW : near, 1 / LEAST_DYNAMIC_RANGE);
        size_t end = last ? patches : grid->runs[(group + 1) * runs / groups].first / PK_CELLS_PER_PATCH;
        for (float level = (float)pk_max(threshold / THRESHOLD_SIGMAS, least); patch < end; patch++)
            levels[patch] = level;
    }
    *noise = (pk_pick_noise){levels, FOURIER_WHITENING};
    return PK_OK;
}

pk_status pk_picking_noise(pk_grid *grid, double least, pk_arena *arena, pk_pick_noise *noise,
                           pk_error *error)
{
    least = pk_max(least / grid->scale, LEAST_NOISE);
    if ((double)pk_filled_cells(grid) < MOST_FILLED * (double)(grid->measured.end - grid->measured.first) &&
        !pk_has_scan_windows(grid))
        return noise_from_islands(grid, least, arena, noise, error);
    pk_unpack_grid(grid);
    pk_background background;
    PK_TRY(pk_remove_background(grid, false, arena, &background, error));
    for (size_t patch = 0; patch < background.patch_count; patch++)
        background.noise[patch] = pk_maxf(background.noise[patch], (float)least);
    *noise = (pk_pick_noise){background.noise, 0};
    return PK_OK;
}
