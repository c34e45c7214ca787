/* Slawski et al. 2012 take a sliding median as the noise level (eq. 6), which is the baseline where there is
 * one, and zero where the instrument dropped the noise. Here the median only starts an estimate of baseline
 * and spread from the cells that hold no peak, and the smallest peaks stand in where there are no such cells.
 */
#include "signal/noise/background.h"

#include "core/cpu.h"
#include "signal/bits.h"
#include "signal/grid/scan_windows.h"
#include "signal/noise/cutoff.h"
#include "signal/noise/islands.h"
#include "signal/single.h"

#include <math.h>
#include <string.h>

enum { PATCH = PK_CELLS_PER_PATCH };
_Static_assert((int)PATCH == (int)PK_WORD_BITS, "a patch's cells are the bits of a word");
/* Reaches in patches, of about ten peak widths each. */
enum { MEDIAN_REACH = 5, BASELINE_REACH = 3, NOISE_REACH = 12, LONGEST_REACH = 48 };
enum { CLIPPING_ROUNDS = 3, PEAK_WING = 4 };
static const float CLIP_SIGMAS = 3.2F;
/* Among so few patches none need be free of peaks, which raise the root mean square far more than the median
 * size. For noise alone their ratio is half of this. */
enum { FEW_PATCHES = 2 };
static const float RMS_PER_MEDIAN = 3;
/* The root sum of squares of the smoothing kernel (1 4 6 4 1) / 16: what it leaves of white noise. */
static const float SMOOTHING_GAIN = 0.5229F;
/* Rounding to single precision, with a wide margin. */
static const float LEAST_NOISE = 1e-6F;

/* Over a patch's peak-free cells. As a vector, so that pooling takes one step a patch. */
enum { COUNT, SUM, SQUARES };
typedef pk_four patch_sums;

typedef struct dense_work {
    pk_grid *grid;
    pk_background *background;
    pk_cell_run cells; /* that were measured, with no long gap */
    size_t first, end; /* their patches */
    float *smooth;     /* the smoothed values, less the baseline so far */
    patch_sums *sums;
    float *level, *spread;
} dense_work;

PK_KERNEL_BODY pk_cell_run cells_of(const dense_work *work, size_t patch)
{
    pk_cell_run measured = work->cells;
    size_t first = patch * PATCH, end = first + PATCH;
    return (pk_cell_run){first > measured.first ? first : measured.first,
                         end < measured.end ? end : measured.end};
}

/* Subtracts the line through the patches' levels. It goes on straight beyond the outermost middles. */
PK_KERNEL_BODY void subtract_levels(const dense_work *work, const float *level, float *values)
{
    for (size_t patch = work->first; patch < work->end; patch++) {
        float before = patch > work->first ? level[patch] - level[patch - 1] : 0, middle = level[patch];
        float after = patch + 1 < work->end ? level[patch + 1] - level[patch] : before;
        before = patch > work->first ? before : after;
        for (int i = 0; i < PATCH; i++) {
            float offset = ((float)i + 0.5F) / PATCH - 0.5F;
            values[patch * PATCH + (size_t)i] -= middle + offset * (i < PATCH / 2 ? before : after);
        }
    }
    pk_cell_run measured = work->cells;
    memset(values + measured.first - PATCH, 0, PATCH * sizeof *values);
    memset(values + measured.end, 0, PATCH * sizeof *values);
}

/* As pk_quantile, for a patch's worth of values at most. Ranking them all at once beats selecting one. */
PK_KERNEL_BODY float quantile_of_few(const float *values, size_t count, float fraction)
{
    int32_t rank[PATCH] = {0};
    for (size_t other = 0; other < count; other++)
        for (size_t i = 0; i < PATCH; i++)
            rank[i] += values[other] < values[i];
    float sorted[PATCH + 1], position = fraction * (float)(count - 1);
    for (size_t i = 0; i <= PATCH; i++)
        sorted[i] = INFINITY;
    for (size_t i = 0; i < count; i++)
        sorted[rank[i]] = values[i];
    /* Equal values share the first of their places. */
    size_t below = (size_t)position, at = below;
    while (sorted[at] == INFINITY)
        at--;
    float above = sorted[below + 1] == INFINITY ? sorted[at] : sorted[below + 1];
    return sorted[at] + (position - (float)below) * (above - sorted[at]);
}

PK_KERNEL_BODY float quantile_around(const dense_work *work, const float *values, size_t patch, size_t reach,
                                     float fraction)
{
    size_t first = patch > work->first + reach ? patch - reach : work->first;
    size_t end = patch + reach < work->end ? patch + reach + 1 : work->end;
    return quantile_of_few(values + first, end - first, fraction);
}

PK_KERNEL_BODY void add_to_baseline(const dense_work *work)
{
    subtract_levels(work, work->level, work->smooth);
    for (size_t patch = work->first; patch < work->end; patch++)
        work->background->baseline[patch] += work->level[patch];
}

/* Of the cells of a patch that were measured, and whose bits are set. */
PK_KERNEL_BODY patch_sums sum_cells(const dense_work *work, size_t patch, uint32_t bits)
{
    pk_cell_run cells = cells_of(work, patch);
    bits &= pk_first_bits(cells.end - patch * PATCH) & ~pk_first_bits(cells.first - patch * PATCH);
    float sum[PATCH], squares[PATCH];
    for (size_t i = 0; i < PATCH; i++) {
        float value = work->smooth[patch * PATCH + i];
        sum[i] = bits & pk_bit_if(true, i) ? value : 0;
        squares[i] = sum[i] * sum[i];
    }
    return (patch_sums){(float)__builtin_popcount(bits), pk_add_up(sum, PATCH), pk_add_up(squares, PATCH)};
}

PK_KERNEL_BODY float median_size(const dense_work *work, size_t patch)
{
    pk_cell_run cells = cells_of(work, patch);
    float sizes[PATCH];
    for (size_t i = 0; i < PATCH; i++)
        sizes[i] = fabsf(work->smooth[cells.first + i]);
    return quantile_of_few(sizes, cells.end - cells.first, 0.5F);
}

PK_KERNEL_BODY void start_from_medians(const dense_work *work)
{
    for (size_t patch = work->first; patch < work->end; patch++) {
        pk_cell_run cells = cells_of(work, patch);
        work->spread[patch] = quantile_of_few(work->smooth + cells.first, cells.end - cells.first, 0.5F);
    }
    for (size_t patch = work->first; patch < work->end; patch++) {
        /* A window that is short on one side would take a slope for a level. */
        size_t room =
            patch - work->first < work->end - 1 - patch ? patch - work->first : work->end - 1 - patch;
        work->level[patch] =
            quantile_around(work, work->spread, patch, room < MEDIAN_REACH ? room : MEDIAN_REACH, 0.5F);
    }
    add_to_baseline(work);
    for (size_t patch = work->first; patch < work->end; patch++) {
        patch_sums all = sum_cells(work, patch, UINT32_MAX);
        work->level[patch] = sqrtf(all[SQUARES] / all[COUNT]);
        if (work->end - work->first <= FEW_PATCHES)
            work->level[patch] = pk_minf(work->level[patch], RMS_PER_MEDIAN * median_size(work, patch));
    }
    for (size_t patch = work->first; patch < work->end; patch++)
        work->spread[patch] = 1.2F * quantile_around(work, work->level, patch, NOISE_REACH, 0.3F);
}

/* Sums over the cells that are neither far above the noise, nor in the wing of one that is. */
PK_KERNEL_BODY void sum_bare_cells(const dense_work *work)
{
    uint64_t covered = 0;
    for (size_t patch = work->first; patch < work->end; patch++) {
        float limit = CLIP_SIGMAS * work->spread[patch];
        uint32_t high = 0;
        for (size_t i = 0; i < PATCH; i++)
            high |= pk_bit_if(work->smooth[patch * PATCH + i + PEAK_WING] > limit, i);
        covered >>= PATCH;
        for (int cell = 0; cell < PEAK_WING + PEAK_WING + 2; cell++)
            covered |= (uint64_t)high << cell;
        work->sums[patch] = sum_cells(work, patch, ~(uint32_t)covered);
    }
}

/* The sums around a patch under a triangular weight, which widens until it covers enough peak-free cells. */
PK_KERNEL_BODY patch_sums pool(const dense_work *work, size_t patch, size_t reach)
{
    patch_sums within = work->sums[patch], total = within;
    float enough = 0.4F * PATCH * (float)reach;
    /* A triangle is the sum of ever wider boxes. */
    for (size_t apart = 1;; reach *= 2) {
        for (; apart < reach; apart++) {
            within += work->sums[patch + apart] + *(work->sums + patch - apart);
            total += within;
        }
        if (total[COUNT] >= enough * (float)reach || reach >= LONGEST_REACH)
            return total / (float)reach;
    }
}

PK_KERNEL_BODY void clip_and_average(const dense_work *work)
{
    sum_bare_cells(work);
    for (size_t patch = work->first; patch < work->end; patch++) {
        patch_sums near = pool(work, patch, BASELINE_REACH), far = pool(work, patch, NOISE_REACH);
        work->level[patch] = near[COUNT] > 0 ? near[SUM] / near[COUNT] : 0;
        if (far[COUNT] > 1)
            work->spread[patch] = sqrtf(far[SQUARES] / far[COUNT]);
    }
    add_to_baseline(work);
}

PK_KERNEL_BODY void remove_baseline(const dense_work *work)
{
    pk_cell_run measured = work->cells;
    const float *y = work->grid->value;
    memcpy(work->smooth + measured.first, y + measured.first, (measured.end - measured.first) * sizeof *y);
    for (size_t cell = measured.first + 2; cell + 2 < measured.end; cell++)
        work->smooth[cell] = (y[cell - 2] + y[cell + 2] + 4 * (y[cell - 1] + y[cell + 1]) + 6 * y[cell]) / 16;
    start_from_medians(work);
    for (int round = 0; round < CLIPPING_ROUNDS; round++)
        clip_and_average(work);
    subtract_levels(work, work->background->baseline, work->grid->value);
}
PK_KERNEL(remove_baseline, (const dense_work *work), (work))

static void estimate_within(dense_work *work, pk_cell_run cells)
{
    work->cells = cells;
    work->first = cells.first / PATCH;
    work->end = (cells.end + PATCH - 1) / PATCH;
    PK_DISPATCH(pk_cpu_detect(), remove_baseline)(work);
    for (size_t patch = work->first; patch < work->end; patch++)
        work->background->noise[patch] = work->spread[patch] / SMOOTHING_GAIN;
}

/* A gap nearby makes it seem that the instrument dropped peaks where it kept every point. */
static void lift_cutoff(const pk_grid *grid, pk_cell_run cells, float *cutoff)
{
    for (size_t cell = cells.first; cell < cells.end;) {
        size_t patch = cell / PATCH;
        bool has_zero = false;
        for (; cell < cells.end && cell / PATCH == patch; cell++)
            has_zero |= grid->value[cell] == 0;
        cutoff[patch] = has_zero ? cutoff[patch] : 0;
    }
}

/* Each window is taken by itself. A gap has the noise of the nearest window's end. */
static void estimate_by_window(dense_work *work)
{
    pk_grid *grid = work->grid;
    float *noise = work->background->noise;
    size_t done = 0;
    pk_cell_run cells;
    for (size_t run = 0; pk_join_next_scan_window(grid, &run, &cells); done = work->end) {
        lift_cutoff(grid, cells, work->background->cutoff);
        estimate_within(work, cells);
        memset(work->sums + work->first, 0, (work->end - work->first) * sizeof *work->sums);
        for (size_t patch = done; patch < work->first; patch++)
            noise[patch] = noise[done && patch - done < work->first - patch ? done - 1 : work->first];
    }
    for (size_t patch = done; patch < work->background->patch_count; patch++)
        noise[patch] = noise[done - 1];
}

static pk_status estimate_from_peak_free_cells(pk_grid *grid, bool by_window, pk_arena *arena,
                                               pk_background *background, pk_error *error)
{
    /* Pools and rankings read beyond the ends. */
    size_t room = background->patch_count + 2 * (size_t)LONGEST_REACH;
    dense_work work = {.grid = grid,
                       .background = background,
                       .smooth = PK_TAKE_ZEROED(arena, float, grid->axis.cell_count),
                       .sums = PK_TAKE_ZEROED(arena, patch_sums, room),
                       .level = PK_TAKE_ZEROED(arena, float, room),
                       .spread = PK_TAKE_ZEROED(arena, float, room)};
    if (!work.smooth || !work.sums || !work.level || !work.spread)
        return PK_FAIL_MEMORY(error);
    work.sums += LONGEST_REACH;
    if (by_window) {
        estimate_by_window(&work);
        return PK_OK;
    }
    estimate_within(&work, grid->measured);
    grid->runs[0] = grid->measured;
    grid->run_count = 1;
    return PK_OK;
}

static pk_status estimate_among_points(pk_grid *grid, pk_arena *arena, pk_background *background,
                                       pk_error *error)
{
    size_t measured = grid->measured.end - grid->measured.first;
    bool by_window = pk_has_scan_windows(grid);
    bool keeps_noise = by_window || (measured && 2 * pk_filled_cells(grid) > measured);
    PK_TRY(pk_estimate_cutoff(grid, keeps_noise, arena, background->cutoff, error));
    return keeps_noise ? estimate_from_peak_free_cells(grid, by_window, arena, background, error) : PK_OK;
}

pk_status pk_remove_background(pk_grid *grid, double least_noise, pk_arena *arena, pk_background *background,
                               pk_error *error)
{
    bool islands = grid->is_peak_list || pk_holds_only_islands(grid);
    if (!islands)
        pk_unpack_grid(grid);
    size_t patches = pk_stored_cells(grid) / PATCH;
    *background =
        (pk_background){patches, PK_TAKE_ZEROED(arena, float, patches), PK_TAKE_ZEROED(arena, float, patches),
                        PK_TAKE_ZEROED(arena, float, patches), islands};
    if (!background->baseline || !background->noise || !background->cutoff)
        return PK_FAIL_MEMORY(error);

    pk_arena_mark mark = pk_arena_save(arena);
    PK_TRY(islands ? pk_estimate_island_threshold(grid, patches, arena, background->cutoff, error)
                   : estimate_among_points(grid, arena, background, error));
    pk_arena_restore(arena, mark);
    float per_cutoff = 1 / (islands ? PK_THRESHOLD_SIGMAS : PK_CUTOFF_SIGMAS);
    float least = pk_maxf((float)(least_noise / grid->scale), LEAST_NOISE);
    for (size_t patch = 0; patch < patches; patch++)
        background->noise[patch] =
            pk_maxf(pk_maxf(background->noise[patch], background->cutoff[patch] * per_cutoff), least);
    return PK_OK;
}
