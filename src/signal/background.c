/* Slawski et al. 2012 take a sliding median as the noise level (eq. 6), which is the baseline where there is
 * one, and zero where the instrument dropped the noise. Here the median only starts an estimate of baseline
 * and spread from the cells that hold no peak, and the smallest peaks stand in where there are no such cells.
 */
#include "signal/background.h"

#include "numeric/order.h"
#include "signal/cutoff.h"

#include <math.h>
#include <string.h>

enum { PATCH = PK_CELLS_PER_PATCH };
/* Reaches in patches, of about ten peak widths each. */
enum { MEDIAN_REACH = 5, BASELINE_REACH = 3, NOISE_REACH = 12, LONGEST_REACH = 48 };
enum { CLIPPING_ROUNDS = 3, PEAK_FOOT = 4 };
static const double CLIP_SIGMAS = 3.2;
/* The root sum of squares of the smoothing kernel (1 4 6 4 1) / 16: what it leaves of white noise. */
static const double SMOOTHING_GAIN = 0.5229;
/* Rounding to single precision, with a wide margin. */
static const float LEAST_NOISE = 1e-6F;

typedef struct patch_sums {
    double count, sum, squares;
} patch_sums;

typedef struct dense_work {
    const pk_grid *grid;
    pk_background *background;
    size_t first, end; /* the patches that were measured */
    float *smooth;     /* the smoothed values, less the baseline so far */
    patch_sums *sums;
    double *level, *spread;
} dense_work;

static pk_cell_run cells_of(const dense_work *work, size_t patch)
{
    pk_cell_run measured = work->grid->measured;
    size_t first = patch * PATCH, end = first + PATCH;
    return (pk_cell_run){first > measured.first ? first : measured.first,
                         end < measured.end ? end : measured.end};
}

/* Subtracts the line through the patches' levels. It goes on straight beyond the outermost middles. */
static void subtract_levels(const dense_work *work, const double *level, float *values)
{
    for (size_t patch = work->first; patch < work->end; patch++) {
        pk_cell_run cells = cells_of(work, patch);
        double before = patch > work->first ? level[patch] - level[patch - 1] : 0;
        double after = patch + 1 < work->end ? level[patch + 1] - level[patch] : before;
        before = patch > work->first ? before : after;
        for (size_t cell = cells.first; cell < cells.end; cell++) {
            double offset = ((double)(cell - patch * PATCH) + 0.5) / PATCH - 0.5;
            values[cell] -= (float)(level[patch] + offset * (offset < 0 ? before : after));
        }
    }
}

static double quantile_around(const dense_work *work, const double *values, size_t patch, size_t reach,
                              double fraction)
{
    double near[2 * NOISE_REACH + 1];
    size_t first = patch > work->first + reach ? patch - reach : work->first;
    size_t count = (patch + reach < work->end ? patch + reach + 1 : work->end) - first;
    memcpy(near, values + first, count * sizeof *near);
    return pk_quantile(near, count, fraction);
}

static void add_to_baseline(dense_work *work)
{
    subtract_levels(work, work->level, work->smooth);
    for (size_t patch = work->first; patch < work->end; patch++)
        work->background->baseline[patch] += (float)work->level[patch];
}

static void start_from_medians(dense_work *work)
{
    double values[PATCH];
    for (size_t patch = work->first; patch < work->end; patch++) {
        pk_cell_run cells = cells_of(work, patch);
        for (size_t cell = cells.first; cell < cells.end; cell++)
            values[cell - cells.first] = work->smooth[cell];
        work->spread[patch] = pk_median(values, cells.end - cells.first);
    }
    for (size_t patch = work->first; patch < work->end; patch++) {
        /* A window that is short on one side would take a slope for a level. */
        size_t room =
            patch - work->first < work->end - 1 - patch ? patch - work->first : work->end - 1 - patch;
        work->level[patch] =
            quantile_around(work, work->spread, patch, room < MEDIAN_REACH ? room : MEDIAN_REACH, 0.5);
    }
    add_to_baseline(work);
    for (size_t patch = work->first; patch < work->end; patch++) {
        pk_cell_run cells = cells_of(work, patch);
        double squares = 0;
        for (size_t cell = cells.first; cell < cells.end; cell++)
            squares += work->smooth[cell] * work->smooth[cell];
        work->level[patch] = sqrt(squares / (double)(cells.end - cells.first));
    }
    for (size_t patch = work->first; patch < work->end; patch++)
        work->spread[patch] = 1.2 * quantile_around(work, work->level, patch, NOISE_REACH, 0.3);
}

/* Sums over the cells that are neither far above the noise, nor at the foot of one that is. */
static void sum_bare_cells(dense_work *work)
{
    memset(work->sums, 0, work->background->patch_count * sizeof *work->sums);
    size_t bare_from = 0;
    for (size_t cell = work->grid->measured.first; cell < work->grid->measured.end; cell++) {
        if (work->smooth[cell + PEAK_FOOT] > CLIP_SIGMAS * work->spread[cell / PATCH])
            bare_from = cell + PEAK_FOOT + PEAK_FOOT + 2;
        if (cell < bare_from)
            continue;
        patch_sums *sums = &work->sums[cell / PATCH];
        double value = work->smooth[cell];
        *sums = (patch_sums){sums->count + 1, sums->sum + value, sums->squares + value * value};
    }
}

/* The sums around a patch under a triangular weight, which widens until it covers enough bare cells. */
static patch_sums pool(const dense_work *work, size_t patch, size_t reach)
{
    for (double enough = 0.4 * PATCH * (double)reach;; reach *= 2) {
        patch_sums total = {0};
        size_t first = patch > work->first + reach ? patch - reach : work->first;
        for (size_t other = first; other < patch + reach && other < work->end; other++) {
            double weight = 1 - fabs((double)other - (double)patch) / (double)reach;
            total.count += weight * work->sums[other].count;
            total.sum += weight * work->sums[other].sum;
            total.squares += weight * work->sums[other].squares;
        }
        if (total.count >= enough || reach >= LONGEST_REACH)
            return total;
    }
}

static void clip_and_average(dense_work *work)
{
    sum_bare_cells(work);
    for (size_t patch = work->first; patch < work->end; patch++) {
        patch_sums near = pool(work, patch, BASELINE_REACH), far = pool(work, patch, NOISE_REACH);
        work->level[patch] = near.count > 0 ? near.sum / near.count : 0;
        if (far.count > 1)
            work->spread[patch] = sqrt(far.squares / far.count);
    }
    add_to_baseline(work);
}

static pk_status estimate_from_bare_cells(pk_grid *grid, pk_arena *arena, pk_background *background,
                                          pk_error *error)
{
    size_t patches = background->patch_count;
    dense_work work = {grid,
                       background,
                       grid->measured.first / PATCH,
                       (grid->measured.end + PATCH - 1) / PATCH,
                       PK_TAKE_ZEROED(arena, float, grid->axis.cell_count),
                       PK_TAKE(arena, patch_sums, patches),
                       PK_TAKE(arena, double, patches),
                       PK_TAKE(arena, double, patches)};
    if (!work.smooth || !work.sums || !work.level || !work.spread)
        return PK_FAIL_MEMORY(error);
    const float *y = grid->value;
    for (size_t cell = grid->measured.first; cell < grid->measured.end; cell++) {
        bool inside = cell >= grid->measured.first + 2 && cell + 2 < grid->measured.end;
        work.smooth[cell] =
            inside ? (y[cell - 2] + y[cell + 2] + 4 * (y[cell - 1] + y[cell + 1]) + 6 * y[cell]) / 16
                   : y[cell];
    }
    start_from_medians(&work);
    for (int round = 0; round < CLIPPING_ROUNDS; round++)
        clip_and_average(&work);
    for (size_t patch = work.first; patch < work.end; patch++) {
        background->noise[patch] = (float)(work.spread[patch] / SMOOTHING_GAIN);
        work.level[patch] = background->baseline[patch];
    }
    subtract_levels(&work, work.level, grid->value);
    grid->value[grid->measured.first - 1] = grid->value[grid->measured.end] = 0;
    grid->runs[0] = grid->measured;
    grid->run_count = 1;
    return PK_OK;
}

pk_status pk_remove_background(pk_grid *grid, bool is_peak_list, pk_arena *arena, pk_background *background,
                               pk_error *error)
{
    size_t patches = grid->axis.cell_count / PATCH, filled = 0;
    *background =
        (pk_background){patches, PK_TAKE_ZEROED(arena, float, patches), PK_TAKE_ZEROED(arena, float, patches),
                        PK_TAKE_ZEROED(arena, float, patches)};
    if (!background->baseline || !background->noise || !background->cutoff)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < grid->run_count; i++)
        filled += grid->runs[i].end - grid->runs[i].first;
    size_t measured = grid->measured.end - grid->measured.first;
    bool keeps_noise = !is_peak_list && measured && 2 * filled > measured;

    pk_arena_mark mark = pk_arena_save(arena);
    PK_TRY(pk_estimate_cutoff(grid, keeps_noise, arena, background->cutoff, error));
    if (keeps_noise)
        PK_TRY(estimate_from_bare_cells(grid, arena, background, error));
    pk_arena_restore(arena, mark);
    for (size_t patch = 0; patch < patches; patch++)
        background->noise[patch] = (float)pk_max(
            pk_max(background->noise[patch], background->cutoff[patch] / PK_CUTOFF_SIGMAS), LEAST_NOISE);
    return PK_OK;
}
