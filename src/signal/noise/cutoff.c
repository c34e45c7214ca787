#include "signal/noise/cutoff.h"

#include "core/cpu.h"
#include "numeric/order.h"
#include "signal/bits.h"

/* Enough peaks for a low quantile to be steady, and few enough to follow the noise along m/z. */
enum { PEAKS_PER_GROUP = 64, MOST_IN_WINDOW = 3 * PEAKS_PER_GROUP };
static const double LOW_QUANTILE = 0.08;
/* Where there are so few peaks that all may be real, the cutoff lies at least this far below the highest. */
static const double LEAST_DYNAMIC_RANGE = 20;

/* The upper quartile of the heights over their median. Peaks that differ more are ions, not noise. */
static const double SPREAD_OF_NOISE = 3.5, SPREAD_OF_IONS = 5;
/* In cells, and as a share of the higher peak. */
enum { RIPPLE_REACH = 8 };
static const double RIPPLE_SHARE = 0.02;

typedef struct maximum {
    uint32_t cell;
    uint32_t filled_before; /* how many cells before it are not zero */
    float height;
    bool is_ripple;
} maximum;

PK_KERNEL_BODY void find_maxima(const pk_grid *grid, maximum *maxima, size_t *count)
{
    maximum *next = maxima;
    uint32_t filled_before = 0;
    for (pk_word_walk walk = {0}; pk_next_word(grid, PK_WORD_BITS, &walk);) {
        const float *y = grid->value + walk.cell;
        uint32_t tops = 0, filled = 0;
        for (ptrdiff_t i = 0; i < PK_WORD_BITS; i++) {
            tops |= pk_bit_if((y[i] > 0) & (y[i] > y[i - 1]) & (y[i] >= y[i + 1]), (size_t)i);
            filled |= pk_bit_if(y[i] != 0, (size_t)i);
        }
        for (; tops; tops &= tops - 1) {
            size_t i = pk_lowest_bit(tops);
            uint32_t before = filled_before + (uint32_t)__builtin_popcount(filled & pk_first_bits(i));
            *next++ = (maximum){(uint32_t)(walk.cell + i), before, y[i], false};
        }
        filled_before += (uint32_t)__builtin_popcount(filled);
    }
    *count = (size_t)(next - maxima);
}
PK_KERNEL(find_maxima, (const pk_grid *grid, maximum *maxima, size_t *count), (grid, maxima, count))

/* A maximum on the wing of a far higher one was kept for that one's sake, and says nothing of the cutoff. */
static void mark_ripples(maximum *maxima, size_t count)
{
    for (size_t i = 0; i + 1 < count; i++) {
        maximum *left = &maxima[i], *right = left + 1;
        bool are_close = right->cell - left->cell <= RIPPLE_REACH;
        left->is_ripple |= are_close & (left->height < RIPPLE_SHARE * right->height);
        right->is_ripple |= are_close & (right->height < RIPPLE_SHARE * left->height);
    }
}

static double lowest_kept(const maximum *window, size_t count)
{
    double heights[MOST_IN_WINDOW];
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        heights[kept] = window[i].height;
        kept += !window[i].is_ripple;
    }
    return pk_select(heights, kept + !kept, (size_t)(LOW_QUANTILE * (double)kept));
}

static double cutoff_among(const maximum *window, size_t count, bool keeps_noise)
{
    const maximum *last = &window[count - 1];
    double filled =
        (double)(last->filled_before - window->filled_before) / (double)(last->cell - window->cell + 1);
    if (keeps_noise && filled > 0.75)
        return 0;
    double heights[MOST_IN_WINDOW];
    for (size_t i = 0; i < count; i++)
        heights[i] = window[i].height;
    double low = lowest_kept(window, count);
    if (count < PEAKS_PER_GROUP / 4)
        return pk_min(low, pk_extremes(heights, count).high / LEAST_DYNAMIC_RANGE);
    /* Noise that was only clipped at zero leaves peaks of every height, and many of them. Then the typical
     * one tells more than the smallest. */
    double share = pk_min(12 * filled * filled, 2);
    float even = (float)(low / share);
    uint32_t above = 0;
    for (size_t i = 0; i < count; i++)
        above += window[i].height > even;
    if (above < count / 2)
        return low;
    double median = pk_select(heights, count, count / 2),
           spread = pk_select(heights, count, 3 * count / 4) / median;
    double noise_like = pk_clamp((SPREAD_OF_IONS - spread) / (SPREAD_OF_IONS - SPREAD_OF_NOISE), 0, 1);
    return pk_max(low, noise_like * share * median);
}

pk_status pk_estimate_cutoff(const pk_grid *grid, bool keeps_noise, pk_arena *arena, float *cutoff,
                             pk_error *error)
{
    size_t room = 0;
    for (size_t run = 0; run < grid->run_count; run++)
        room += (grid->runs[run].end - grid->runs[run].first + 1) / 2;
    maximum *maxima = PK_TAKE(arena, maximum, room);
    if (!maxima)
        return PK_FAIL_MEMORY(error);
    size_t count, patch = 0;
    PK_DISPATCH(pk_cpu_detect(), find_maxima)(grid, maxima, &count);
    mark_ripples(maxima, count);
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
