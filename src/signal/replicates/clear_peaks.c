#include "signal/replicates/clear_peaks.h"

#include "numeric/order.h"
#include "signal/profile.h"

/* In standard deviations: chance reaches the first about once in a million peak widths. A maximum must stand
 * the second above its surroundings, or it is noise on a slope. */
static const float CLEAR = 5, PROMINENT = 3;
/* A Gaussian of three cells' width, one and two cells from its top, over the root of its sum of squares. */
static const float FILTER[] = {0.667F, 0.490F, 0.194F};
enum { SURROUNDINGS = 4 }; /* cells */
/* In Da: the next isotope is no further away. */
static const double ISOTOPE_REACH = 1.2;

size_t pk_keep_highest_peaks(const pk_clear_peak *peaks, size_t count, double *work, pk_clear_peak *kept,
                             size_t room)
{
    for (size_t i = 0; i < count; i++)
        work[i] = peaks[i].snr;
    double least = count > room ? pk_select(work, count, count - room) : -INFINITY;
    size_t ties = room, filled = 0;
    for (size_t i = 0; i < count; i++)
        ties -= peaks[i].snr > least;
    for (size_t i = 0; i < count; i++) {
        bool is_tie = peaks[i].snr == least && ties;
        ties -= is_tie;
        if (peaks[i].snr > least || is_tie)
            kept[filled++] = peaks[i];
    }
    return filled;
}

static pk_status keep_clearest(const pk_clear_peak *found, size_t count, pk_arena *arena,
                               pk_clear_peaks *peaks, pk_error *error)
{
    double *work = PK_TAKE(arena, double, count);
    if (!work)
        return PK_FAIL_MEMORY(error);
    peaks->count = pk_keep_highest_peaks(found, count, work, peaks->items, PK_MOST_CLEAR_PEAKS);
    return PK_OK;
}

static float filtered(const float *cell)
{
    return FILTER[0] * cell[0] + FILTER[1] * (cell[-1] + cell[1]) + FILTER[2] * (cell[-2] + cell[2]);
}

/* False unless a clear peak has its top in this cell. */
static bool measure_top(const pk_profile *profile, size_t cell, pk_clear_peak *peak)
{
    const float *at = profile->grid.value + cell;
    float noise = profile->background.noise[cell / PK_CELLS_PER_PATCH], top = filtered(at);
    if (!(top >= CLEAR * noise))
        return false;
    float left = filtered(at - 1), right = filtered(at + 1);
    if (left >= top || right > top || pk_minf(left, right) <= 0 ||
        top - (filtered(at - SURROUNDINGS) + filtered(at + SURROUNDINGS)) / 2 < PROMINENT * noise)
        return false;
    double fall = log((double)left / top), other = log((double)right / top);
    double position = (double)cell + (fall - other) / (2 * (fall + other));
    const pk_axis *axis = &profile->grid.axis;
    *peak = (pk_clear_peak){pk_axis_mz(axis, position),
                            (float)(PK_CELLS_PER_FWHM / pk_cells_per_mz(axis, position)), top / noise};
    return true;
}

pk_status pk_find_clear_peaks(pk_points profile, pk_arena *arena, pk_clear_peaks *peaks, pk_error *error)
{
    pk_points points = pk_points_of_ions(profile);
    peaks->count = 0;
    if (!points.count)
        return PK_OK;
    pk_arena_reset(arena);
    pk_profile measured;
    PK_TRY(pk_measure_profile(points, (pk_tolerance){0}, arena, &measured, error));
    PK_TRY(pk_resample_profile(&measured, false, arena, error));
    const pk_grid *grid = &measured.grid;
    pk_clear_peak *found = PK_TAKE(arena, pk_clear_peak, pk_filled_cells(grid) / 2 + grid->run_count + 1);
    if (!found)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (const pk_cell_run *run = grid->runs; run < grid->runs + grid->run_count; run++)
        for (size_t cell = run->first; cell < run->end; cell++)
            if (cell >= grid->measured.first + SURROUNDINGS && cell + SURROUNDINGS < grid->measured.end)
                count += measure_top(&measured, cell, &found[count]);
    return keep_clearest(found, count, arena, peaks, error);
}

pk_status pk_list_clear_centroids(pk_points centroids, pk_arena *arena, pk_clear_peaks *peaks,
                                  pk_error *error)
{
    /* The lowest tenth of a list lie at about the limit of detection. */
    static const double LOWEST = 0.1, LIMIT = 3;
    pk_points points = pk_points_of_ions(centroids);
    pk_arena_reset(arena);
    PK_TRY(pk_keep_positive_points(&points, arena, error));
    peaks->count = 0;
    if (!points.count)
        return PK_OK;
    pk_clear_peak *found = PK_TAKE(arena, pk_clear_peak, points.count);
    double *heights = pk_arena_enlarge(arena, points.intensity, points.count, points.count, sizeof *heights);
    if (!found || !heights)
        return PK_FAIL_MEMORY(error);
    double noise = pk_quantile(heights, points.count, LOWEST) / LIMIT;
    for (size_t i = 0; i < points.count; i++)
        found[i] = (pk_clear_peak){points.mz[i], 0, (float)pk_min(points.intensity[i] / noise, 1e30)};
    return keep_clearest(found, points.count, arena, peaks, error);
}

static bool is_tallest_isotope(const pk_clear_peaks *peaks, size_t index)
{
    const pk_clear_peak *peak = &peaks->items[index];
    for (size_t i = index; i-- > 0 && peak->mz - peaks->items[i].mz < ISOTOPE_REACH;)
        if (peaks->items[i].snr >= peak->snr)
            return false;
    for (size_t i = index + 1; i < peaks->count && peaks->items[i].mz - peak->mz < ISOTOPE_REACH; i++)
        if (peaks->items[i].snr > peak->snr)
            return false;
    return true;
}

void pk_choose_landmarks(const pk_clear_peaks *peaks, pk_landmarks *landmarks)
{
    pk_clear_peak tops[PK_MOST_CLEAR_PEAKS];
    double work[PK_MOST_CLEAR_PEAKS];
    size_t count = 0;
    for (size_t i = 0; i < peaks->count; i++)
        if (is_tallest_isotope(peaks, i))
            tops[count++] = peaks->items[i];
    landmarks->count = pk_keep_highest_peaks(tops, count, work, landmarks->items, PK_MOST_LANDMARKS);
}
