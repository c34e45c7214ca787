/* The peak functions of Lange et al. 2006 (eq. 1 to 3), as tables: a spectrum needs them a million times. */
#ifndef PK_SIGNAL_PICK_CURVE_H
#define PK_SIGNAL_PICK_CURVE_H

#include "peakline/pick.h"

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

/* `tail` is as in signal/shape.h, and 0 for all but the tailed Gaussian. */
void pk_curve_tabulate(pk_peak_function shape, double tail, pk_curve *curve);

/* Makes it a Gaussian with about this tail. Tails are rounded, so that one table serves a long stretch. */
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

/* Adds the curve, times `factor`, to the cells. */
void pk_curve_add(const pk_placed_curve *placed, float factor, float *cells);

/* The sum of the squared differences from the cells that lie `first` to `last` from the cell `origin`. */
float pk_curve_misfit(const pk_placed_curve *placed, const float *cells, ptrdiff_t origin, int first,
                      int last);

#endif
