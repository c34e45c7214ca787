#include "signal/pick/curve.h"

#include "signal/shape.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double NEGLIGIBLE = 2e-4;

/* A peak covers a dozen cells. Whole blocks make its loops short, and their length easy to predict. */
enum { LANES = 4 };
typedef float floats __attribute__((vector_size(LANES * sizeof(float))));
typedef int32_t integers __attribute__((vector_size(LANES * sizeof(int32_t))));
static const floats LANE = {0, 1, 2, 3};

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
        /* A long tail fades out: a step at the end of the table would pass for a peak. */
        value *= pow(1 - pow((double)i / PK_CURVE_MIDDLE, 4), 2);
        curve->value[PK_CURVE_MIDDLE + i] =
            value > NEGLIGIBLE && abs(i) < PK_CURVE_MIDDLE - 1 ? (float)value : 0;
    }
    for (int side = PK_LEFT; side <= PK_RIGHT; side++) {
        curve->width_share[side] = (float)(half[side] / (half[0] + half[1]));
        integrate_side(curve, side);
    }
}

void pk_curve_follow_tail(double tail, pk_curve *curve)
{
    static const double TAIL_STEP = 1.06;
    if (tail > 0)
        tail = pow(TAIL_STEP, round(log(tail) / log(TAIL_STEP)));
    if (curve->tail != tail || curve->area[PK_LEFT] == 0)
        pk_curve_tabulate(tail > 0 ? PK_TAILED_GAUSSIAN : PK_GAUSSIAN, tail, curve);
}

static inline floats choose(integers condition, floats yes, floats no)
{
    return (floats)((condition & (integers)yes) | (~condition & (integers)no));
}

static inline floats values_at(const pk_curve *curve, floats distance, float left, float right)
{
    floats at = PK_CURVE_MIDDLE + choose(distance > 0, distance * right, distance * left);
    at = choose((at > 0) & (at < 2 * PK_CURVE_MIDDLE), at, (floats){0});
    integers below = __builtin_convertvector(at, integers);
    const float *a = curve->value + below[0], *b = curve->value + below[1];
    const float *c = curve->value + below[2], *d = curve->value + below[3];
    floats low = {a[0], b[0], c[0], d[0]}, high = {a[1], b[1], c[1], d[1]};
    return low + (at - __builtin_convertvector(below, floats)) * (high - low);
}

void pk_curve_add(const pk_placed_curve *placed, float factor, float *cells)
{
    const pk_curve *curve = placed->curve;
    ptrdiff_t first = (ptrdiff_t)(placed->position - curve->reach[PK_LEFT] * placed->width[PK_LEFT]) + 1;
    float left = PK_CURVE_STEPS / placed->width[PK_LEFT], right = PK_CURVE_STEPS / placed->width[PK_RIGHT];
    float start = (float)((double)first - placed->position), height = factor * placed->height;
    int count = (int)(curve->reach[PK_RIGHT] * placed->width[PK_RIGHT] - start) + 1;
    for (int i = 0; i < count; i += LANES) {
        floats block;
        memcpy(&block, cells + first + i, sizeof block);
        block += height * values_at(curve, start + (float)i + LANE, left, right);
        memcpy(cells + first + i, &block, sizeof block);
    }
}

float pk_curve_misfit(const pk_placed_curve *placed, const float *cells, ptrdiff_t origin, int first,
                      int last)
{
    float left = PK_CURVE_STEPS / placed->width[PK_LEFT], right = PK_CURVE_STEPS / placed->width[PK_RIGHT];
    float offset = (float)(placed->position - (double)origin);
    floats sum = {0};
    for (int i = first; i <= last; i += LANES) {
        floats block, cell = (float)i + LANE;
        memcpy(&block, cells + origin + i, sizeof block);
        block -= placed->height * values_at(placed->curve, cell - offset, left, right);
        sum += choose(cell <= (float)last, block * block, (floats){0});
    }
    return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}
