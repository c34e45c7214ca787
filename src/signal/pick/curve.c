#include "signal/pick/curve.h"

#include "signal/shape.h"

#include <math.h>

static const double NEGLIGIBLE = 5e-4;

/* In any unit of length, with the apex at 0. */
static double evaluate(const pk_curve *curve, const pk_emg_outline *outline, double x)
{
    switch (curve->shape) {
    case PK_LORENTZIAN:
        return 1 / (1 + x * x);
    case PK_SECH_SQUARED:
        return 1 / (cosh(x) * cosh(x));
    default:
        return pk_emg(outline->apex + x, curve->tail).value / outline->height;
    }
}

static double find_half_width(const pk_curve *curve, const pk_emg_outline *outline, double direction)
{
    double low = 0, high = outline->fwhm;
    for (int step = 0; step < 24; step++) {
        double middle = (low + high) / 2;
        *(evaluate(curve, outline, direction * middle) > 0.5 ? &low : &high) = middle;
    }
    return low;
}

static void integrate_side(pk_curve *curve, int side)
{
    ptrdiff_t direction = side == PK_LEFT ? -1 : 1;
    const float *value = curve->value + PK_CURVE_MIDDLE;
    double area = 0, fall = 0;
    int level = 0;
    for (int i = 1; i <= PK_CURVE_MIDDLE; i++) {
        double here = value[direction * i], slice = (value[direction * (i - 1)] + here) / 2 / PK_CURVE_STEPS;
        double next_fall = PK_CURVE_LEVELS * sqrt(pk_max(1 - here, 0));
        for (; level < next_fall; level++)
            curve->area_down_to[side][level] = (float)(area + slice * (level - fall) / (next_fall - fall));
        area += slice;
        fall = next_fall;
        if (here > NEGLIGIBLE)
            curve->reach[side] = (float)i / PK_CURVE_STEPS;
    }
    curve->area[side] = (float)(curve->shape == PK_LORENTZIAN ? M_PI_2 : area);
    for (; level < PK_CURVE_LEVELS + 2; level++)
        curve->area_down_to[side][level] = curve->area[side];
}

void pk_curve_tabulate(pk_peak_function shape, double tail, pk_curve *curve)
{
    *curve = (pk_curve){.shape = shape, .tail = tail};
    pk_emg_outline outline = pk_emg_outline_of(tail);
    double half[2] = {find_half_width(curve, &outline, -1), find_half_width(curve, &outline, 1)};
    for (int i = -PK_CURVE_MIDDLE; i <= PK_CURVE_MIDDLE; i++) {
        double value = evaluate(curve, &outline, half[i > 0] * i / PK_CURVE_STEPS);
        curve->value[PK_CURVE_MIDDLE + i] = value > 1e-9 ? (float)value : 0;
    }
    for (int side = PK_LEFT; side <= PK_RIGHT; side++) {
        curve->width_share[side] = (float)(half[side] / (half[0] + half[1]));
        integrate_side(curve, side);
    }
}

static inline float interpolate(const float *table, float at)
{
    int below = (int)at;
    return table[below] + (at - (float)below) * (table[below + 1] - table[below]);
}

float pk_curve_area_down_to(const pk_curve *curve, int side, float level)
{
    return interpolate(curve->area_down_to[side], PK_CURVE_LEVELS * sqrtf(1 - level));
}

float pk_curve_at(const pk_placed_curve *placed, double position, float *slope)
{
    float distance = (float)(position - placed->position);
    int side = distance > 0;
    float t = distance / placed->width[side], at = PK_CURVE_MIDDLE + t * PK_CURVE_STEPS;
    *slope = 0;
    if (fabsf(t) >= placed->curve->reach[side])
        return 0;
    const float *value = placed->curve->value;
    *slope = placed->height * PK_CURVE_STEPS * (value[(int)at + 1] - value[(int)at]);
    return placed->height * interpolate(value, at);
}

void pk_curve_add(const pk_placed_curve *placed, float factor, float *cells)
{
    const pk_curve *curve = placed->curve;
    ptrdiff_t apex = (ptrdiff_t)placed->position;
    float offset = (float)(placed->position - (double)apex), height = factor * placed->height;
    float left = PK_CURVE_STEPS / placed->width[PK_LEFT], right = PK_CURVE_STEPS / placed->width[PK_RIGHT];
    int first = -(int)(curve->reach[PK_LEFT] * placed->width[PK_LEFT] - offset);
    int last = (int)(curve->reach[PK_RIGHT] * placed->width[PK_RIGHT] + offset);
    for (int i = first; i <= last; i++) {
        float at = PK_CURVE_MIDDLE + ((float)i - offset) * (i > 0 ? right : left);
        cells[apex + i] += height * interpolate(curve->value, at);
    }
}
