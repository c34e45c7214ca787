/* A peak's curve, as Lange et al. 2006 find it: the widths follow from the two half areas. */
#include "numeric/lanes.h"
#include "signal/pick/landmarks.h"

/* In cells: a neighbour this near adds to a peak's tail. */
enum { NEIGHBOUR_REACH = 9 };
/* A neighbour below this share of a peak may be a ripple on its tail. */
static const float SLIGHT = 0.02F;
/* The least and the most half width, over the expected one. Beside a neighbour the area says little. */
static const float WIDTH_BOUNDS[2][2] = {[false] = {0.5F, 3}, [true] = {0.85F, 1.1F}};
/* A curve that misses by less than this share of the squared signal, plus the noise, needs no other shape to
 * be tried. */
static const float CLOSE_FIT = 1e-3F;

/* Returns the width that the areas call for, before it is bounded. */
PK_KERNEL_BODY float match_areas(const pk_landmarks *all, size_t i, const pk_curve *curve,
                                 pk_placed_curve *fit)
{
    const float *share = all->of[i].box->curves[0]->width_share;
    float fwhm = 0;
    fit->curve = curve;
    fit->position = (double)all->top[i] + all->offset[i];
    fit->height = all->height[i];
    for (int side = PK_LEFT; side <= PK_RIGHT; side++) {
        const pk_flanks *flank = &all->sides[side];
        float width =
            flank->area[i] / (all->height[i] * pk_curve_area_down_to(curve, side, flank->root_fall[i]));
        float expected = (float)PK_BLURRED_FWHM * share[side];
        const float *bounds = WIDTH_BOUNDS[flank->crowded[i]];
        fit->width[side] =
            pk_clampf(width, bounds[0] * expected, pk_minf(bounds[1] * expected, PK_WIDEST_HALF));
        fwhm += width;
    }
    return fwhm;
}

/* Of the residual, from one endpoint to the other. */
PK_KERNEL_BODY float sum_of_squares(const pk_landmarks *all, size_t i)
{
    enum { BLOCK = 2 * PK_LANES };
    static const float INSIDE[4 * BLOCK] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
                                            1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    _Static_assert(2 * PK_LONGEST_FLANK + 1 <= 2 * BLOCK, "two blocks hold a peak");
    const float *y = all->of[i].box->residual + all->top[i] - all->sides[PK_LEFT].length[i];
    ptrdiff_t cells = all->sides[PK_LEFT].length[i] + all->sides[PK_RIGHT].length[i] + 1;
    const float *inside = INSIDE + PK_COUNT(INSIDE) / 2 - cells;
    pk_lanes sums = PK_LANES_AT(y) * PK_LANES_AT(y) * PK_LANES_AT(inside);
    for (ptrdiff_t j = PK_LANES; j < BLOCK || j < cells; j += PK_LANES)
        sums += PK_LANES_AT(y + j) * PK_LANES_AT(y + j) * PK_LANES_AT(inside + j);
    return pk_lanes_sum(&sums);
}

/* What a neighbour adds to a flank would pass for a long tail. */
static bool is_alone(const pk_landmarks *all, size_t i, int side)
{
    const pk_box_peak *neighbour = pk_neighbour_of(all->of[i], side);
    return !neighbour || fabs(neighbour->fit.position - (double)all->top[i]) >= NEIGHBOUR_REACH ||
           neighbour->response < SLIGHT * all->of[i].peak->response;
}

/* Leaves the best curve subtracted, and returns its misfit. */
static float try_other_shapes(const pk_landmarks *all, size_t i, float misfit)
{
    const pk_box *box = all->of[i].box;
    pk_placed_curve *best = &all->of[i].peak->fit, alternative;
    pk_curve_add(best, 1, box->residual);
    for (size_t choice = 1; choice < PK_CURVE_CHOICES; choice++) {
        match_areas(all, i, box->curves[choice], &alternative);
        float alternative_misfit = 0, slope;
        for (ptrdiff_t cell = all->top[i] - all->sides[PK_LEFT].length[i];
             cell <= all->top[i] + all->sides[PK_RIGHT].length[i]; cell++) {
            float miss = box->residual[cell] - pk_curve_at(&alternative, (double)cell, &slope);
            alternative_misfit += miss * miss;
        }
        *best = alternative_misfit < misfit ? alternative : *best;
        misfit = pk_minf(misfit, alternative_misfit);
    }
    pk_curve_add(best, -1, box->residual);
    return misfit;
}

PK_KERNEL_BODY void rate_fit(const pk_landmarks *all, size_t i, float signal)
{
    const pk_box *box = all->of[i].box;
    float misfit = sum_of_squares(all, i);
    float cells = (float)(all->sides[PK_LEFT].length[i] + all->sides[PK_RIGHT].length[i] + 1);
    float excused =
        CLOSE_FIT * signal + cells * (box->noise * box->noise + box->counting * all->height[i] / 2);
    if (misfit > excused && is_alone(all, i, PK_LEFT) && is_alone(all, i, PK_RIGHT))
        misfit = try_other_shapes(all, i, misfit);
    all->of[i].peak->quality = misfit < signal ? 1 - misfit / signal : 0;
}

PK_KERNEL_BODY void disturb_neighbours(pk_peak_in_box of, const pk_placed_curve *before)
{
    /* On its flanks a curve falls by about this share of its height in a cell. */
    static const float STEEPNESS = 0.4F;
    const pk_placed_curve *now = &of.peak->fit;
    float moved = (float)(now->position - before->position), grown = fabsf(now->height - before->height);
    if (of.peak > of.box->peaks)
        of.peak[-1].disturbance +=
            grown + STEEPNESS * now->height * fabsf(moved - now->width[PK_LEFT] + before->width[PK_LEFT]);
    if (of.peak + 1 < of.box->peaks + of.box->count)
        of.peak[1].disturbance +=
            grown + STEEPNESS * now->height * fabsf(moved + now->width[PK_RIGHT] - before->width[PK_RIGHT]);
    of.peak->disturbance = 0;
}

PK_KERNEL_BODY void measure_peaks(const pk_peak_in_box *peaks, size_t count)
{
    for (const pk_peak_in_box *next = peaks; next < peaks + count; next++) {
        if (next->peak->fit.curve)
            pk_curve_add(&next->peak->fit, 1, next->box->residual);
        next->peak->fit.curve = NULL;
    }
    pk_landmarks all;
    pk_find_landmarks(peaks, count, &all);
    float signal[PK_BOXES_AT_ONCE];
    for (size_t i = 0; i < all.count; i++) {
        pk_box_peak *peak = all.of[i].peak;
        pk_placed_curve before = peak->fit;
        peak->widening =
            match_areas(&all, i, all.of[i].box->curves[0], &peak->fit) * (float)(1 / PK_BLURRED_FWHM);
        peak->centroid = all.centroid[i];
        if (all.of[i].box->count > 1)
            disturb_neighbours(all.of[i], &before);
        signal[i] = sum_of_squares(&all, i);
    }
    for (size_t i = 0; i < all.count; i++)
        pk_curve_add(&all.of[i].peak->fit, -1, all.of[i].box->residual);
    for (size_t i = 0; i < all.count; i++)
        rate_fit(&all, i, signal[i]);
}
PK_KERNEL(measure_peaks, (const pk_peak_in_box *peaks, size_t count), (peaks, count))

void pk_measure_peaks(const pk_peak_in_box *peaks, size_t count)
{
    if (count)
        PK_DISPATCH(peaks->box->cpu, measure_peaks)(peaks, count);
}
