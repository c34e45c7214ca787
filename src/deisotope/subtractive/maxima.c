/* Peak detection and the threshold curve of Barbarini and Magni 2010. */
#include "deisotope/subtractive/steps.h"
#include "numeric/order.h"

/* The paper widens its window where masses are rare. A fixed number of maxima does the like, for any sample.
 */
enum { MAXIMA_PER_WINDOW = 200 };
static const double THRESHOLD_SIGMAS = 2;
/* Where most maxima are real, as after zero suppression, their spread is not the noise's. */
static const double HIGHEST_THRESHOLD = 3;
/* In standard deviations of the noise, and in cells. */
enum { CLEAR_DIP = 4, WIDEST_ENVELOPE = 30 };

/* A window of one width is three cells. */
static size_t find_maxima(const pk_grid *grid, pk_grid_peak *peaks)
{
    const float *y = grid->value;
    size_t count = 0;
    for (size_t run = 0; run < grid->run_count; run++)
        for (size_t cell = grid->runs[run].first; cell < grid->runs[run].end; cell++)
            if (y[cell] > y[cell - 1] && y[cell] >= y[cell + 1])
                peaks[count++] = (pk_grid_peak){.cell = cell};
    return count;
}

/* Real peaks only add to the upper half, so the Gaussian is read from the lower. */
static double threshold_of(const pk_grid *grid, const pk_grid_peak *peaks, size_t count)
{
    double heights[2 * MAXIMA_PER_WINDOW];
    for (size_t i = 0; i < count; i++)
        heights[i] = grid->value[peaks[i].cell];
    double mean = pk_median(heights, count);
    return mean + THRESHOLD_SIGMAS * (mean - pk_quantile(heights, count, 0.1587));
}

/* Where isotopes are not resolved, an envelope may be much wider than the trend says. A maximum is only a
 * ripple on it if a higher one can be reached without a clear dip. */
static bool is_ripple(const pk_weighted_spectrum *spectrum, size_t cell)
{
    const float *y = spectrum->grid.value + cell;
    if (pk_resolved_charge_at(spectrum, (double)cell) >= spectrum->search.min_charge)
        return false;
    double dip = y[0] - CLEAR_DIP * pk_noise_at(spectrum, cell);
    for (ptrdiff_t direction = -1; direction <= 1; direction += 2)
        for (ptrdiff_t i = 1; i < WIDEST_ENVELOPE && y[direction * i] > dip; i++)
            if (y[direction * i] > y[0])
                return true;
    return false;
}

pk_status pk_list_peaks(const pk_weighted_spectrum *spectrum, pk_grid_peak **peaks, size_t *count,
                        pk_error *error)
{
    const pk_grid *grid = &spectrum->grid;
    size_t room = 0;
    for (size_t run = 0; run < grid->run_count; run++)
        room += (grid->runs[run].end - grid->runs[run].first + 1) / 2;
    pk_grid_peak *all = *peaks = PK_TAKE(spectrum->search.arena, pk_grid_peak, room);
    double *levels = PK_TAKE(spectrum->search.arena, double, room / MAXIMA_PER_WINDOW + 1);
    if (!all || !levels)
        return PK_FAIL_MEMORY(error);
    size_t maxima = find_maxima(grid, all),
           windows = maxima > MAXIMA_PER_WINDOW ? maxima / MAXIMA_PER_WINDOW : 1;
    for (size_t window = 0; maxima && window < windows; window++) {
        size_t first = window * maxima / windows;
        levels[window] = threshold_of(grid, all + first, (window + 1) * maxima / windows - first);
    }
    *count = 0;
    for (size_t i = 0; i < maxima; i++) {
        double at = pk_clamp((double)(i * windows) / (double)maxima - 0.5, 0, (double)windows - 1);
        size_t below = (size_t)at, above = below + (below + 1 < windows), cell = all[i].cell;
        double threshold = levels[below] + (at - (double)below) * (levels[above] - levels[below]);
        threshold = pk_clamp(threshold, 0, HIGHEST_THRESHOLD * pk_noise_at(spectrum, cell));
        if (grid->value[cell] > threshold && !is_ripple(spectrum, cell))
            all[(*count)++] = (pk_grid_peak){cell, (float)threshold, false};
    }
    return PK_OK;
}
