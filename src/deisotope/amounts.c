#include "deisotope/amounts.h"

#include "deisotope/drawn_pattern.h"
#include "deisotope/ion_list.h"
#include "numeric/nnls/nonnegative.h"
#include "signal/noise/background.h"

#include <math.h>

/* In cells: how far the spectrum may be off, and how far a drawn peak reaches. */
enum { WIDEST_LAG = 6, PEAK_LEAD = 16, PEAK_TRAIL = 40, PATCH = PK_CELLS_PER_PATCH };
/* As a share of the base peak: a weaker ion gets the amount 0. */
static const double TOLERANCE = 1e-6;
/* In cells; it costs an amount 0.3%. */
static const double NEGLIGIBLE_SHIFT = 0.15;
static const double CLEAR_SIGMAS = 4;

/* One ion's pattern, in the cells where it is not zero. */
typedef struct column {
    size_t count, *cell;
    float *value;
    double energy, heights, amount;
} column;

typedef struct canvas {
    pk_grid grid;
    float *blank;
    pk_curve curve;
} canvas;

pk_status pk_tabulate_profiles(pk_ion_panel *panel, pk_arena *arena, pk_error *error)
{
    pk_placed_curve *profiles = PK_TAKE(arena, pk_placed_curve, panel->count);
    if (!profiles)
        return PK_FAIL_MEMORY(error);
    pk_curve *curve = NULL;
    for (size_t i = 0; i < panel->count; i++) {
        double mz = panel->ions[i].mz,
               tail = pk_curve_rounded_tail(pk_trend_tail(&panel->trend, pk_max(mz, 1)));
        if ((!curve || curve->tail != tail) && !(curve = PK_TAKE_ZEROED(arena, pk_curve, 1)))
            return PK_FAIL_MEMORY(error);
        profiles[i] = pk_peak_profile_at(&panel->trend, mz, 1, curve);
    }
    panel->profiles = profiles;
    return PK_OK;
}

static void lay_out(const pk_ion_panel *panel, const pk_ion *ion, double shift, canvas *on,
                    pk_drawn_pattern *pattern)
{
    pk_envelope envelope;
    pk_mean_envelope(panel->isotopes, ion->mass, pk_form_of_ion(panel->isotopes, ion, panel->polarity),
                     &envelope);
    /* An envelope of unknown charge is listed by its top. */
    if (!ion->charge)
        envelope = (pk_envelope){.count = 1, .height = {1}};
    pk_placed_curve profile = panel->profiles ? panel->profiles[ion - panel->ions]
                                              : pk_peak_profile_at(&panel->trend, ion->mz, 1, &on->curve);
    pk_lay_pattern(&on->grid.axis, &envelope, ion->mz, ion->charge ? ion->charge : 1, &profile, pattern);
    int tallest = 0;
    for (int i = 0; i < pattern->count; i++) {
        pattern->position[i] += shift;
        tallest = pattern->height[i] > pattern->height[tallest] ? i : tallest;
    }
    pk_range measured = {(double)on->grid.measured.first, (double)on->grid.measured.end};
    if (pattern->count &&
        (!pk_range_contains(measured, pattern->position[tallest]) || pattern->height[tallest] < 0.5))
        pattern->count = 0;
}

static pk_status draw_columns(const pk_ion_panel *panel, double shift, canvas *on, pk_arena *arena,
                              column *columns, pk_error *error)
{
    for (size_t i = 0; i < panel->count; i++) {
        pk_drawn_pattern pattern;
        lay_out(panel, &panel->ions[i], shift, on, &pattern);
        size_t room = (size_t)pattern.count * (PEAK_LEAD + PEAK_TRAIL);
        column *drawn = &columns[i];
        *drawn = (column){.cell = PK_TAKE(arena, size_t, room), .value = PK_TAKE(arena, float, room)};
        if (!drawn->cell || !drawn->value)
            return PK_FAIL_MEMORY(error);
        pk_pattern_add(&pattern, 1, on->blank);
        size_t cell = 0;
        for (int isotope = 0; isotope < pattern.count; isotope++) {
            size_t top = (size_t)pattern.position[isotope];
            drawn->heights += pattern.height[isotope];
            for (cell = cell + PEAK_LEAD > top ? cell : top - PEAK_LEAD; cell < top + PEAK_TRAIL; cell++) {
                drawn->cell[drawn->count] = cell;
                drawn->value[drawn->count] = on->blank[cell];
                drawn->energy += (double)on->blank[cell] * on->blank[cell];
                drawn->count += on->blank[cell] != 0;
                on->blank[cell] = 0;
            }
        }
    }
    return PK_OK;
}

static double overlap(const column *drawn, const float *cells)
{
    double sum = 0;
    for (size_t i = 0; i < drawn->count; i++)
        sum += (double)drawn->value[i] * cells[drawn->cell[i]];
    return sum;
}

/* The shift at which the patterns take up most of the signal; 0 if there is no clear one. */
static double find_shift(const column *columns, size_t count, const float *cells)
{
    double match[2 * WIDEST_LAG + 1] = {0};
    int best = WIDEST_LAG;
    for (int lag = 0; lag <= 2 * WIDEST_LAG; lag++)
        for (size_t i = 0; i < count; i++)
            match[lag] += columns[i].count
                              ? overlap(&columns[i], cells + lag - WIDEST_LAG) / sqrt(columns[i].energy)
                              : 0;
    /* Uphill from no shift: a further maximum may be the next isotope. */
    int direction = match[best + 1] > match[best - 1] ? 1 : -1;
    while (best % (2 * WIDEST_LAG) && match[best + direction] > match[best])
        best += direction;
    if (best % (2 * WIDEST_LAG) == 0 || pk_min(match[best - 1], match[best + 1]) <= 0)
        return 0;
    double left = log(match[best - 1] / match[best]), right = log(match[best + 1] / match[best]);
    return best - WIDEST_LAG + (left + right < 0 ? (left - right) / (2 * (left + right)) : 0);
}

/* The first baseline goes by the cells that look free of peaks, and a faint ion is among them in one
 * replicate and not in the next. This one goes by the cells that no listed ion reaches, which are the same in
 * all. Other peaks count only up to the noise. False when out of memory. */
static bool refit_baseline(const column *columns, size_t count, const pk_background *background, canvas *on,
                           pk_arena *arena)
{
    /* A share of a pattern's top; standard deviations; and the free cells that the first baseline is worth.
     */
    static const float REACHED = 0.002F, CLIP = 4, PRIOR_CELLS = 8;
    size_t patches = on->grid.axis.cell_count / PATCH;
    float *sums = PK_TAKE_ZEROED(arena, float, 3 * patches), *counts = sums + patches,
          *level = counts + patches;
    if (!sums)
        return false;
    for (const column *drawn = columns; drawn < columns + count; drawn++)
        for (size_t i = 0; i < drawn->count; i++)
            on->blank[drawn->cell[i]] += drawn->value[i];
    pk_cell_run measured = on->grid.measured;
    for (size_t cell = 0; cell < measured.first; cell++)
        on->blank[cell] = 1;
    for (size_t cell = measured.end; cell < patches * PATCH; cell++)
        on->blank[cell] = 1;
    for (size_t patch = 0; patch < patches; patch++) {
        const float *values = on->grid.value + patch * PATCH, *reached = on->blank + patch * PATCH;
        float is_free[PATCH], clipped[PATCH], most = CLIP * background->noise[patch];
        for (size_t i = 0; i < PATCH; i++) {
            is_free[i] = reached[i] < REACHED ? 1 : 0;
            clipped[i] = is_free[i] * pk_clampf(values[i], -most, most);
        }
        sums[patch] = pk_add_up(clipped, PATCH);
        counts[patch] = pk_add_up(is_free, PATCH);
    }
    for (size_t i = 1; i + 1 < patches; i++)
        level[i] =
            (sums[i - 1] + sums[i] + sums[i + 1]) / (counts[i - 1] + counts[i] + counts[i + 1] + PRIOR_CELLS);
    for (size_t patch = 0; patch + 1 < patches; patch++) {
        size_t middle = patch * PATCH + PATCH / 2;
        int first = middle < measured.first ? (int)(measured.first - middle) : 0;
        int end = middle + PATCH <= measured.end ? PATCH : (int)measured.end - (int)middle;
        float start = level[patch], slope = (level[patch + 1] - start) / PATCH,
              *values = on->grid.value + middle;
        for (int i = first; i < end; i++)
            values[i] -= start + slope * (float)i;
    }
    return true;
}

/* The solver's form of a column, whose cells ascend. False when out of memory. */
static bool pack_column(const column *drawn, pk_arena *arena, pk_sparse_column *packed)
{
    int32_t *start = PK_TAKE(arena, int32_t, drawn->count);
    pk_lanes *padded = PK_TAKE_ZEROED(arena, pk_lanes, drawn->count + 2);
    if (!start || !padded)
        return false;
    size_t count = 0;
    for (size_t i = 0; i < drawn->count; i++) {
        int32_t cell = (int32_t)drawn->cell[i];
        if (!count || cell >= start[count - 1] + PK_LANES)
            start[count++] = cell;
        padded[count][cell - start[count - 1]] = drawn->value[i];
    }
    *packed = (pk_sparse_column){count, start, padded + 1};
    return true;
}

static pk_status fit_columns(column *columns, size_t count, pk_grid *grid, pk_arena *arena, pk_error *error)
{
    pk_sparse_column *packed = PK_TAKE(arena, pk_sparse_column, count);
    double *amounts = PK_TAKE_ZEROED(arena, double, count);
    if (!packed || !amounts)
        return PK_FAIL_MEMORY(error);
    pk_nonnegative_problem problem = {packed,          0,         grid->axis.cell_count,
                                      PK_SQUARED_LOSS, TOLERANCE, pk_cpu_detect()};
    for (size_t i = 0; i < count; i++)
        if (columns[i].count && !pack_column(&columns[i], arena, &packed[problem.column_count++]))
            return PK_FAIL_MEMORY(error);
    if (problem.column_count)
        PK_TRY(pk_solve_nonnegative(&problem, arena, amounts, grid->value, error));
    for (size_t i = 0; i < count; i++)
        columns[i].amount = columns[i].count ? *amounts++ : 0;
    return PK_OK;
}

pk_status pk_measure_amounts(const pk_ion_panel *panel, pk_points profile, pk_arena *arena, double *amounts,
                             bool *is_clear, pk_error *error)
{
    pk_points points = pk_points_of_ions(profile);
    for (size_t i = 0; i < panel->count; i++) {
        amounts[i] = NAN;
        if (is_clear)
            is_clear[i] = false;
    }
    if (!points.count)
        return PK_OK;
    pk_arena_reset(arena);
    canvas on = {0};
    pk_background background;
    PK_TRY(pk_grid_from_profile(points, &panel->trend, arena, &on.grid, error));
    PK_TRY(pk_remove_background(&on.grid, 0, arena, &background, error));
    on.blank = PK_TAKE_ZEROED(arena, float, on.grid.axis.cell_count);
    column *columns = PK_TAKE(arena, column, panel->count);
    if (!on.blank || !columns)
        return PK_FAIL_MEMORY(error);
    pk_arena_mark mark = pk_arena_save(arena);
    PK_TRY(draw_columns(panel, 0, &on, arena, columns, error));
    double shift = find_shift(columns, panel->count, on.grid.value);
    if (fabs(shift) > NEGLIGIBLE_SHIFT) {
        pk_arena_restore(arena, mark);
        PK_TRY(draw_columns(panel, shift, &on, arena, columns, error));
    }
    if (panel->refits_baseline && !background.only_islands &&
        !refit_baseline(columns, panel->count, &background, &on, arena))
        return PK_FAIL_MEMORY(error);
    PK_TRY(fit_columns(columns, panel->count, &on.grid, arena, error));
    /* The cells' blur has lowered each peak as much as it has widened it. */
    double unit = on.grid.scale * PK_BLURRED_FWHM / PK_CELLS_PER_FWHM;
    for (size_t i = 0; i < panel->count; i++) {
        const column *fitted = &columns[i];
        if (!fitted->count)
            continue;
        amounts[i] = fitted->amount * fitted->heights * unit;
        double noise = background.noise[fitted->cell[fitted->count / 2] / PATCH];
        if (is_clear)
            is_clear[i] = fitted->amount * sqrt(fitted->energy) > CLEAR_SIGMAS * noise;
    }
    return panel->isotopes->out_of_memory ? PK_FAIL_MEMORY(error) : PK_OK;
}
