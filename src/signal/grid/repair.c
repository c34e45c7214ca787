#include "signal/grid/repair.h"

#include "core/cpu.h"
#include "numeric/order.h"
#include "signal/noise/single_ions.h"

#include <math.h>
#include <string.h>

/* Two equal points can straddle an unsaturated apex. */
enum { SHORTEST_PLATEAU = 3 };
enum { BLOCK = 64 };
/* A flank says little about a top that is further above it than this. */
static const double HIGHEST_TOP = 10;
/* Below this share of the highest point, a zero between two others may be noise. */
static const double LEAST_BESIDE_ZERO = 0.02;
/* The zeros that flank an instrument's peaks are more than this share of its points. */
static const double LEAST_SHARE_OF_ZEROS = 0.1;

/* The Gaussian that leaves the plateau's ends as steeply as the flanks do. Returns the plateau's end. */
static size_t raise_plateau(pk_points points, size_t first, double *mended)
{
    const double *mz = points.mz, *y = points.intensity;
    size_t end = first;
    while (end < points.count && y[end] == y[first])
        end++;
    if (end + 2 > points.count || pk_min(y[first - 1], y[end]) <= 0)
        return end;
    double middle = (mz[first - 1] + mz[end]) / 2, inner = (mz[end] - mz[first - 1]) / 2;
    double outer = (mz[end + 1] - mz[first - 2]) / 2, level = sqrt(y[first - 1]) * sqrt(y[end]);
    double outer_level = sqrt(pk_max(y[first - 2], level / 10)) * sqrt(pk_max(y[end + 1], level / 10));
    if (inner <= 0 || outer <= inner || outer_level >= level)
        return end;
    double rise = log(level / outer_level) * inner * inner / (outer * outer - inner * inner);
    double tilt = log(y[end] / y[first - 1]) / 2;
    for (size_t i = first; i < end; i++) {
        double x = (mz[i] - middle) / inner;
        double value = level * exp(pk_min(rise, log(HIGHEST_TOP)) * (1 - x * x) + tilt * x);
        mended[i] = isfinite(value) ? pk_max(y[i], value) : y[i];
    }
    return end;
}

/* Between two peaks the signal falls towards a zero; within one it bulges. */
static bool is_false_zero(const double *y, double least)
{
    return y[0] == 0 && y[-1] > least && y[1] > least && y[-2] > 0 && y[2] > 0 && y[-1] / y[-2] > y[2] / y[1];
}

static bool starts_plateau(const double *y, double highest)
{
    return y[0] == highest && y[-1] < highest && y[1] == highest && y[SHORTEST_PLATEAU - 1] == highest;
}

/* Finds the first block from `*first` on that may hold a fault, or else the last one. */
PK_KERNEL_BODY void skip_sound_blocks(pk_points points, double highest, size_t *first)
{
    const double *y = points.intensity, least = LEAST_BESIDE_ZERO * highest;
    size_t start = *first;
    for (size_t high = 0; start + BLOCK + 2 < points.count; start += BLOCK) {
        for (size_t i = start; i < start + BLOCK; i++)
            high += (y[i + 1] > least) & ((y[i] == 0) | (y[i] == highest));
        if (high)
            break;
    }
    *first = start;
}
PK_KERNEL(skip_sound_blocks, (pk_points points, double highest, size_t *first), (points, highest, first))

/* Whether the lowest value is the zero of an instrument that drops its noise, moved by a constant. Counted
 * ions repeat their lowest value too, but have nothing between it and twice as much. */
static bool is_raised_zero(pk_points points, double lowest)
{
    size_t equal = 0, just_above = 0;
    for (size_t i = 0; i < points.count; i++) {
        equal += points.intensity[i] == lowest;
        just_above += points.intensity[i] < 1.5 * lowest;
    }
    return (double)equal > LEAST_SHARE_OF_ZEROS * (double)points.count && (lowest < 0 || just_above > equal);
}

static pk_status lower_to_zero(pk_points *points, double lowest, pk_arena *arena, pk_error *error)
{
    double *lowered = PK_TAKE(arena, double, points->count);
    if (!lowered)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < points->count; i++)
        lowered[i] = points->intensity[i] - lowest;
    points->intensity = lowered;
    return PK_OK;
}

pk_status pk_repair_points(pk_points *points, pk_arena *arena, pk_error *error)
{
    pk_range extremes = pk_extremes(points->intensity, points->count);
    if (extremes.low != 0 && is_raised_zero(*points, extremes.low)) {
        PK_TRY(lower_to_zero(points, extremes.low, arena, error));
        extremes.high -= extremes.low;
    }
    PK_TRY(pk_flank_single_ions(points, arena, error));
    const double *y = points->intensity;
    double highest = extremes.high, least = LEAST_BESIDE_ZERO * highest, *mended = NULL;
    pk_cpu_level cpu = pk_cpu_detect();
    for (size_t i = 2, block_end = i; highest > 0 && i + 2 < points->count; i++) {
        if (i >= block_end) {
            PK_DISPATCH(cpu, skip_sound_blocks)(*points, highest, &i);
            block_end = i + BLOCK;
        }
        if (y[i + 1] <= least)
            continue;
        bool plateau = starts_plateau(y + i, highest);
        if (!plateau && !is_false_zero(y + i, least))
            continue;
        if (!mended) {
            mended = PK_TAKE(arena, double, points->count);
            if (!mended)
                return PK_FAIL_MEMORY(error);
            memcpy(mended, y, points->count * sizeof *y);
        }
        if (plateau)
            i = raise_plateau(*points, i, mended) - 1;
        else
            mended[i] = sqrt(y[i - 1]) * sqrt(y[i + 1]) *
                        pk_min(pow(y[i - 1] / y[i - 2] * (y[i + 1] / y[i + 2]), 1.0 / 6), 2);
    }
    points->intensity = mended ? mended : y;
    return PK_OK;
}
