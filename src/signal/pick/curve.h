/* The peak functions of Lange et al. 2006 (eq. 1 to 3), as tables: a spectrum needs them a million times. */
#ifndef PK_SIGNAL_PICK_CURVE_H
#define PK_SIGNAL_PICK_CURVE_H

#include "core/cpu.h"
#include "peakline/pick.h"
#include "signal/single.h"

enum { PK_LEFT, PK_RIGHT };
enum {
    PK_CURVE_REACH = 16, /* half widths; a Lorentzian is down to 0.4% there */
    PK_CURVE_STEPS = 16, /* per half width; interpolation then errs by less than 0.1% */
    PK_CURVE_MIDDLE = PK_CURVE_REACH * PK_CURVE_STEPS,
    PK_CURVE_LEVELS = 32,
};

/* Of height 1, with its apex at 0, and half height at -1 and 1. */
typedef struct pk_curve {
    pk_peak_function shape;
    double tail;
    float value[2 * PK_CURVE_MIDDLE + 2];
    float reach[2];       /* on either side, to where it no longer matters */
    float width_share[2]; /* of the FWHM, before the sides are stretched */
    float area[2];
    float area_down_to[2][PK_CURVE_LEVELS + 2]; /* by the square root of the fall from the apex */
} pk_curve;

/* `tail` is as in signal/shape/shape.h, and 0 for all but the tailed Gaussian. */
void pk_curve_tabulate(pk_peak_function shape, double tail, pk_curve *curve);

/* Tails are rounded, so that one table serves a long stretch. */
double pk_curve_rounded_tail(double tail);

/* Makes it a Gaussian with about this tail. */
void pk_curve_follow_tail(double tail, pk_curve *curve);

static inline float pk_interpolate(const float *table, float at)
{
    int below = (int)at;
    return table[below] + (at - (float)below) * (table[below + 1] - table[below]);
}

/* The area on one side between the apex and where the curve has fallen by the square of `root_fall`. */
static inline float pk_curve_area_down_to(const pk_curve *curve, int side, float root_fall)
{
    return pk_interpolate(curve->area_down_to[side], PK_CURVE_LEVELS * root_fall);
}

/* The width of a peak on the grid, whose cells blur it a little. */
#define PK_BLURRED_FWHM 3.076

/* A curve laid on the grid. Position and widths are in cells. */
typedef struct pk_placed_curve {
    const pk_curve *curve;
    double position;
    float height, width[2];
} pk_placed_curve;

/* Widths stay below this many cells, so that a curve keeps within the grid's margin. */
#define PK_WIDEST_HALF 6.0F

/* The value at any position, and its derivative by the distance in half widths. */
static inline float pk_curve_at(const pk_placed_curve *placed, double position, float *slope)
{
    float distance = (float)(position - placed->position);
    float at = PK_CURVE_MIDDLE + PK_CURVE_STEPS * distance / placed->width[distance > 0];
    at = at < 0 ? 0 : at > 2 * PK_CURVE_MIDDLE ? 2 * PK_CURVE_MIDDLE : at;
    const float *value = placed->curve->value;
    *slope = placed->height * PK_CURVE_STEPS * (value[(int)at + 1] - value[(int)at]);
    return placed->height * pk_interpolate(value, at);
}

/* Whether it matters anywhere within `margin` cells of a position. */
static inline bool pk_curve_reaches(const pk_placed_curve *placed, double position, float margin)
{
    float distance = (float)(position - placed->position);
    int side = distance > 0;
    return fabsf(distance) - margin < placed->curve->reach[side] * placed->width[side];
}

/* Below this share of its height a curve is 0. */
#define PK_CURVE_NEGLIGIBLE 2e-4F

/* A peak covers a dozen cells. Whole blocks make its loops short, and their length easy to predict. */
enum { PK_CURVE_BLOCK = 16 };

/* A Gaussian of height 1 at a squared distance in half widths: 2^-square, to within 7e-5: the eighth power of
 * a fitted cubic. It is less exact than pk_fast_exp_neg, and takes half as long. */
PK_KERNEL_BODY float pk_fast_gaussian(float square)
{
    float x = pk_lesser(square, 16), root = (1 - 0.08659485F * x) + x * x * (0.00368566F - 8.492682e-05F * x);
    root *= root;
    root *= root;
    return root * root;
}

/* The curve at a block of cells, of which the first is `start` from the apex. */
PK_KERNEL_BODY void pk_curve_draw(const pk_placed_curve *placed, float start,
                                  float values[restrict PK_CURVE_BLOCK])
{
    float left = 1 / placed->width[PK_LEFT], right = 1 / placed->width[PK_RIGHT], height = placed->height;
    if (placed->curve->shape == PK_GAUSSIAN) {
        for (int i = 0; i < PK_CURVE_BLOCK; i++) {
            float distance = start + (float)i, x = distance * (distance > 0 ? right : left);
            float value = pk_fast_gaussian(x * x);
            values[i] = value > PK_CURVE_NEGLIGIBLE ? height * value : 0;
        }
        return;
    }
    for (int i = 0; i < PK_CURVE_BLOCK; i++) {
        float distance = start + (float)i, x = distance * (distance > 0 ? right : left);
        float at = pk_clampf(PK_CURVE_MIDDLE + PK_CURVE_STEPS * x, 0, 2 * PK_CURVE_MIDDLE);
        values[i] = height * pk_interpolate(placed->curve->value, at);
    }
}

/* What those values gain as the apex moves to the right, for each cell of the move. */
PK_KERNEL_BODY void pk_curve_draw_shifts(const pk_placed_curve *placed, float start, const float *values,
                                         float shifts[restrict PK_CURVE_BLOCK])
{
    float left = 1 / placed->width[PK_LEFT], right = 1 / placed->width[PK_RIGHT];
    if (placed->curve->shape == PK_GAUSSIAN) {
#pragma GCC unroll 2
        for (int i = 0; i < PK_CURVE_BLOCK; i++) {
            float distance = start + (float)i, scale = distance > 0 ? right : left;
            shifts[i] = (float)(2 * M_LN2) * values[i] * distance * scale * scale;
        }
        return;
    }
    for (int i = 0; i < PK_CURVE_BLOCK; i++) {
        float distance = start + (float)i, scale = PK_CURVE_STEPS * (distance > 0 ? right : left);
        const float *below =
            placed->curve->value + (int)pk_clampf(PK_CURVE_MIDDLE + distance * scale, 0, 2 * PK_CURVE_MIDDLE);
        shifts[i] = placed->height * scale * (below[0] - below[1]);
    }
}

/* Adds the curve, times `factor`, to the cells. */
PK_KERNEL_BODY void pk_curve_add(const pk_placed_curve *placed, float factor, float *cells)
{
    const float *reach = placed->curve->reach;
    ptrdiff_t first = (ptrdiff_t)(placed->position - reach[PK_LEFT] * placed->width[PK_LEFT]) + 1;
    ptrdiff_t last = (ptrdiff_t)(placed->position + reach[PK_RIGHT] * placed->width[PK_RIGHT]);
    for (; first <= last; first += PK_CURVE_BLOCK) {
        float values[PK_CURVE_BLOCK];
        pk_curve_draw(placed, (float)((double)first - placed->position), values);
#pragma GCC unroll 2 /* unrolled in full, it would not become vector code */
        for (ptrdiff_t i = 0; i < PK_CURVE_BLOCK; i++)
            cells[first + i] += factor * values[i];
    }
}

#endif
