#include "signal/noise/chemical_noise.h"

#include "chem/peptides/mass_rule.h"

#include <math.h>

/* The wave is constant over about so many periods. It is measured in those that hold no peak, if they are
 * enough. */
enum { PERIODS = 64, FEWEST_PERIODS = 16 };
/* A cell that is so many times the noise belongs to a peak. */
static const float PEAK_SIGMAS = 3;
/* With fewer cells in a period, the wave cannot be told from peaks. */
enum { FEWEST_CELLS = 12 };
/* A wave of fewer standard errors may be noise, and is left. */
static const double LEAST_SIGMAS = 3;

/* The amplitudes of the cosine and the sine. */
typedef struct wave {
    double part[2];
} wave;

/* The cells of one period, and a turn of the phase that walks through them. */
typedef struct period {
    pk_cell_run cells;
    wave phase, turn;
} period;

static period period_at(const pk_grid *grid, size_t number, size_t *knot)
{
    double mz = (double)number * PK_PEPTIDE_SPACING, start = pk_axis_position(&grid->axis, mz, knot);
    double end = pk_axis_position(&grid->axis, mz + PK_PEPTIDE_SPACING, knot);
    double step = 2 * M_PI / (end - start), first = ceil(start), angle = (first - start) * step;
    return (period){{(size_t)first, (size_t)ceil(end)}, {{cos(angle), sin(angle)}}, {{cos(step), sin(step)}}};
}

static inline void advance(period *walk)
{
    const double *now = walk->phase.part, *turn = walk->turn.part;
    walk->phase = (wave){{now[0] * turn[0] - now[1] * turn[1], now[0] * turn[1] + now[1] * turn[0]}};
}

/* False if the period holds a peak, or has too few cells. */
static bool measure_period(const pk_grid *grid, const pk_background *background, period walk, wave *own)
{
    double cells = (double)(walk.cells.end - walk.cells.first);
    *own = (wave){{0, 0}};
    for (size_t cell = walk.cells.first; cell < walk.cells.end; cell++, advance(&walk)) {
        if (grid->value[cell] > PEAK_SIGMAS * background->noise[cell / PK_CELLS_PER_PATCH])
            return false;
        for (int k = 0; k < 2; k++)
            own->part[k] += 2 * grid->value[cell] * walk.phase.part[k] / cells;
    }
    return cells >= FEWEST_CELLS;
}

/* The mean of the periods' own waves. False unless it stands out from their scatter. */
static bool measure_wave(const pk_grid *grid, const pk_background *background, const period *periods,
                         size_t count, wave *mean)
{
    double used = 0, squares = 0;
    wave own, sum = {{0, 0}};
    for (size_t i = 0; i < count; i++) {
        if (!measure_period(grid, background, periods[i], &own))
            continue;
        used++;
        for (int k = 0; k < 2; k++) {
            sum.part[k] += own.part[k];
            squares += own.part[k] * own.part[k];
        }
    }
    if (used < FEWEST_PERIODS)
        return false;
    *mean = (wave){{sum.part[0] / used, sum.part[1] / used}};
    double power = mean->part[0] * mean->part[0] + mean->part[1] * mean->part[1];
    return power > LEAST_SIGMAS * LEAST_SIGMAS * (squares / used - power) / (2 * used);
}

static void subtract_wave(pk_grid *grid, period walk, wave found)
{
    for (size_t cell = walk.cells.first; cell < walk.cells.end; cell++, advance(&walk))
        grid->value[cell] -= (float)(found.part[0] * walk.phase.part[0] + found.part[1] * walk.phase.part[1]);
}

/* The wave was counted as noise, and it biased the baseline beside peaks. */
static pk_status estimate_background_again(pk_profile *profile, pk_arena *arena, pk_error *error)
{
    pk_background before = profile->background;
    PK_TRY(
        pk_remove_background(&profile->grid, profile->trend.least_noise, arena, &profile->background, error));
    for (size_t patch = 0; patch < before.patch_count; patch++)
        profile->background.baseline[patch] += before.baseline[patch];
    profile->background.cutoff = before.cutoff;
    return PK_OK;
}

pk_status pk_remove_chemical_noise(pk_profile *profile, pk_arena *arena, pk_error *error)
{
    pk_grid *grid = &profile->grid;
    double low = ceil(pk_axis_mz(&grid->axis, (double)grid->measured.first) / PK_PEPTIDE_SPACING);
    double high = floor(pk_axis_mz(&grid->axis, (double)grid->measured.end - 1) / PK_PEPTIDE_SPACING);
    if (!(high - low >= PERIODS && low > 0) || high - low > (double)grid->axis.cell_count)
        return PK_OK;
    size_t count = (size_t)(high - low), stretches = count / PERIODS;
    period *periods = PK_TAKE(arena, period, count);
    if (!periods)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0, knot = 0; i < count; i++)
        periods[i] = period_at(grid, (size_t)low + i, &knot);
    bool has_wave = false;
    for (size_t stretch = 0; stretch < stretches; stretch++) {
        size_t first = stretch * count / stretches, end = (stretch + 1) * count / stretches;
        wave found;
        if (!measure_wave(grid, &profile->background, periods + first, end - first, &found))
            continue;
        has_wave = true;
        for (size_t i = first; i < end; i++)
            subtract_wave(grid, periods[i], found);
    }
    return has_wave ? estimate_background_again(profile, arena, error) : PK_OK;
}
