#include "signal/cutoff.h"

#include "numeric/order.h"
#include "signal/background.h"

/* Enough peaks for a low quantile to be steady, and few enough to follow the noise along m/z. */
enum { PEAKS_PER_GROUP = 64, MOST_IN_WINDOW = 3 * PEAKS_PER_GROUP };
static const double LOW_QUANTILE = 0.08;
/* Where there are so few peaks that all may be real, the cutoff lies at least this far below the highest. */
static const double LEAST_DYNAMIC_RANGE = 20;

typedef struct maximum {
    size_t cell;
    size_t filled_before; /* how many cells before it are not zero */
    float height;
} maximum;

static size_t find_maxima(const pk_grid *grid, maximum *maxima)
{
    const float *y = grid->value;
    size_t count = 0, filled = 0;
    for (size_t run = 0; run < grid->run_count; run++) {
        for (size_t cell = grid->runs[run].first; cell < grid->runs[run].end; cell++) {
            maxima[count] = (maximum){cell, filled, y[cell]};
            count += (y[cell] > 0) & (y[cell] > y[cell - 1]) & (y[cell] >= y[cell + 1]);
            filled += y[cell] != 0;
        }
    }
    return count;
}

static double cutoff_among(const maximum *window, size_t count, bool keeps_noise)
{
    const maximum *last = &window[count - 1];
    double filled =
        (double)(last->filled_before - window->filled_before) / (double)(last->cell - window->cell + 1);
    if (keeps_noise && filled > 0.75)
        return 0;
    double heights[MOST_IN_WINDOW], highest = 0;
    for (size_t i = 0; i < count; i++) {
        heights[i] = window[i].height;
        highest = pk_max(highest, heights[i]);
    }
    double median = pk_select(heights, count, count / 2);
    double low = pk_select(heights, count / 2 + 1, (size_t)(LOW_QUANTILE * (double)count));
    if (count < PEAKS_PER_GROUP / 4)
        return pk_min(low, highest / LEAST_DYNAMIC_RANGE);
    /* Noise that was only clipped at zero leaves peaks of every height, and many of them. Then the typical
     * one tells more than the smallest. */
    return pk_max(low, median * pk_min(12 * filled * filled, 2));
}

pk_status pk_estimate_cutoff(const pk_grid *grid, bool keeps_noise, pk_arena *arena, float *cutoff,
                             pk_error *error)
{
    size_t room = 1;
    for (size_t run = 0; run < grid->run_count; run++)
        room += (grid->runs[run].end - grid->runs[run].first + 1) / 2;
    maximum *maxima = PK_TAKE(arena, maximum, room);
    if (!maxima)
        return PK_FAIL_MEMORY(error);
    size_t count = find_maxima(grid, maxima), patch = 0;
    for (size_t first = 0; first < count; first += PEAKS_PER_GROUP) {
        size_t end = first + PEAKS_PER_GROUP, from = first ? first - PEAKS_PER_GROUP : 0;
        size_t to = end + PEAKS_PER_GROUP < count ? end + PEAKS_PER_GROUP : count;
        float value = (float)cutoff_among(maxima + from, to - from, keeps_noise);
        size_t end_patch = (end < count ? maxima[end].cell : grid->axis.cell_count) / PK_CELLS_PER_PATCH;
        while (patch < end_patch)
            cutoff[patch++] = value;
    }
    return PK_OK;
}
