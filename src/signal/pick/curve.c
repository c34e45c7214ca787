#include "signal/pick/curve.h"

#include "signal/shape/shape.h"

#include <math.h>
#include <stdlib.h>

/* In any unit of length, with the apex at 0. */
static double evaluate(const pk_curve *curve, const pk_emg_metrics *metrics, double x)
{
    switch (curve->shape) {
    case PK_LORENTZIAN:
        return 1 / (1 + x * x);
    case PK_SECH_SQUARED:
        return 1 / (cosh(x) * cosh(x));
    default:
        return pk_emg(metrics->apex + x, curve->tail).value / metrics->height;
    }
}

static double find_half_width(const pk_curve *curve, const pk_emg_metrics *metrics, double direction)
{
    double low = 0, high = metrics->fwhm;
    for (int step = 0; step < 24; step++) {
        double middle = (low + high) / 2;
        *(evaluate(curve, metrics, direction * middle) > 0.5 ? &low : &high) = middle;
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
        if (here > PK_CURVE_NEGLIGIBLE)
            curve->reach[side] = (float)i / PK_CURVE_STEPS;
    }
    curve->area[side] = (float)(curve->shape == PK_LORENTZIAN ? M_PI_2 : area);
    for (; level < PK_CURVE_LEVELS + 2; level++)
        curve->area_down_to[side][level] = curve->area[side];
}

void pk_curve_tabulate(pk_peak_function shape, double tail, pk_curve *curve)
{
    *curve = (pk_curve){.shape = shape, .tail = tail};
    pk_emg_metrics metrics = pk_emg_metrics_of(tail);
    double half[2] = {find_half_width(curve, &metrics, -1), find_half_width(curve, &metrics, 1)};
    for (int i = -PK_CURVE_MIDDLE; i <= PK_CURVE_MIDDLE; i++) {
        double value = evaluate(curve, &metrics, half[i > 0] * i / PK_CURVE_STEPS);
        /* A long tail fades out: a step at the end of the table would pass for a peak. */
        double square = (double)(i * i) / (PK_CURVE_MIDDLE * PK_CURVE_MIDDLE), fading = 1 - square * square;
        value *= fading * fading;
        curve->value[PK_CURVE_MIDDLE + i] =
            value > PK_CURVE_NEGLIGIBLE && abs(i) < PK_CURVE_MIDDLE - 1 ? (float)value : 0;
    }
    for (int side = PK_LEFT; side <= PK_RIGHT; side++) {
        curve->width_share[side] = (float)(half[side] / (half[0] + half[1]));
        integrate_side(curve, side);
    }
}

double pk_curve_rounded_tail(double tail)
{
    static const double TAIL_STEP = 1.06;
    return tail > 0 ? pow(TAIL_STEP, round(log(tail) / log(TAIL_STEP))) : 0;
}

void pk_curve_follow_tail(double tail, pk_curve *curve)
{
    tail = pk_curve_rounded_tail(tail);
    if (curve->tail != tail || curve->area[PK_LEFT] == 0)
        pk_curve_tabulate(tail > 0 ? PK_TAILED_GAUSSIAN : PK_GAUSSIAN, tail, curve);
}
