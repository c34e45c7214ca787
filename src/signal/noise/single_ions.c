#include "signal/noise/single_ions.h"

#include "numeric/order.h"

#include <math.h>

/* Most blocks may fall on peaks. Zeros do not count towards a block's points. */
enum { BLOCKS = 16, FEWEST_BLOCKS = 3, BLOCK_POINTS = 32 };
/* The two flanks of a smooth peak can be equal by symmetry. */
enum { FEWEST_EQUAL = 3, FEWEST_ALONE = 2 };
/* Points more steps apart than this have dropped zeros between them. */
static const double SPARSE_STEPS = 1.5;
/* In Da. An ion trap samples so coarsely, and draws one ion as a whole peak. */
static const double TRAP_STEP = 0.05;

/* Single ions show as a lowest height that comes again and again, and stands alone between zeros. */
static pk_single_ions find_in_block(const double *mz, const double *y, size_t most)
{
    double lowest = INFINITY, step = INFINITY;
    size_t count = 0, equal = 0, alone = 0;
    for (size_t filled = 0; count < most && filled < BLOCK_POINTS; count++) {
        filled += y[count] != 0;
        lowest = y[count] != 0 && y[count] < lowest ? y[count] : lowest;
    }
    for (size_t i = 0; i < count; i++)
        equal += y[i] == lowest;
    if (lowest < 0 || equal < FEWEST_EQUAL)
        return (pk_single_ions){0};
    for (size_t i = 1; i < count; i++)
        step = mz[i] > mz[i - 1] ? pk_min(step, mz[i] - mz[i - 1]) : step;
    for (size_t i = 1; i + 1 < count; i++)
        alone += y[i] == lowest && (y[i - 1] == 0 || mz[i] - mz[i - 1] > SPARSE_STEPS * step) &&
                 (y[i + 1] == 0 || mz[i + 1] - mz[i] > SPARSE_STEPS * step);
    return alone >= FEWEST_ALONE && step < TRAP_STEP ? (pk_single_ions){lowest, mz[count / 2], step}
                                                     : (pk_single_ions){0};
}

pk_single_ions pk_find_single_ions(pk_points points)
{
    size_t stride = points.count / BLOCKS, count = 0;
    double heights[BLOCKS];
    pk_single_ions finest = {0};
    for (size_t first = 0; stride && first < BLOCKS * stride; first += stride) {
        pk_single_ions found = find_in_block(points.mz + first, points.intensity + first, stride);
        if (found.height == 0)
            continue;
        /* Where no two points are neighbours, the step reads too long. */
        finest = !count || found.step / found.mz < finest.step / finest.mz ? found : finest;
        heights[count++] = found.height;
    }
    finest.height = count >= FEWEST_BLOCKS ? pk_select(heights, count, count / 2) : 0;
    return finest;
}

double pk_noise_of_single_ions(pk_single_ions single_ions, const pk_shape_trend *trend)
{
    return single_ions.height > 0
               ? single_ions.height * sqrt(pk_min(single_ions.step / pk_trend_fwhm(trend, single_ions.mz), 1))
               : 0;
}

pk_status pk_flank_single_ions(pk_points *points, pk_arena *arena, pk_error *error)
{
    /* A higher point has no zero beside it, whatever the step seems to be. */
    static const double MOST_IONS = 8;
    const double *mz = points->mz, *y = points->intensity;
    for (size_t i = 0; i < points->count && i < BLOCK_POINTS; i++)
        if (y[i] == 0)
            return PK_OK;
    pk_single_ions single_ions = pk_find_single_ions(*points);
    if (single_ions.height == 0)
        return PK_OK;
    double *new_mz = PK_TAKE(arena, double, 3 * points->count),
           *new_y = PK_TAKE_ZEROED(arena, double, 3 * points->count);
    if (!new_mz || !new_y)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (size_t i = 0; i < points->count; i++) {
        double step = single_ions.step * sqrt(mz[i] / single_ions.mz); /* as in time of flight */
        double gap = i && pk_max(y[i - 1], y[i]) < MOST_IONS * single_ions.height ? mz[i] - mz[i - 1] : 0;
        if (gap > SPARSE_STEPS * step)
            new_mz[count++] = mz[i - 1] + step;
        if (gap > PK_GAP_STEPS * step)
            new_mz[count++] = mz[i] - step;
        new_mz[count] = mz[i];
        new_y[count++] = y[i];
    }
    *points = (pk_points){new_mz, new_y, count};
    return PK_OK;
}
