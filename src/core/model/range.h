/* Intervals and tolerances. */
#ifndef PK_CORE_MODEL_RANGE_H
#define PK_CORE_MODEL_RANGE_H

#include "peakline/base.h"

/* Both ends belong to it; an open end is infinite. */
typedef struct pk_range {
    double low, high;
} pk_range;

static inline bool pk_range_contains(pk_range range, double value)
{
    return value >= range.low && value <= range.high;
}

/* The tolerance as a distance along m/z. */
static inline double pk_tolerance_at(pk_tolerance tolerance, double mz)
{
    return tolerance.unit == PK_PPM ? tolerance.value * 1e-6 * mz : tolerance.value;
}

/* fmin and fmax are library calls, because of their rules for NaN; these compile to one instruction. */
static inline double pk_min(double a, double b)
{
    return a < b ? a : b;
}

static inline double pk_max(double a, double b)
{
    return a > b ? a : b;
}

static inline double pk_clamp(double value, double low, double high)
{
    return pk_min(pk_max(value, low), high);
}

static inline float pk_minf(float a, float b)
{
    return a < b ? a : b;
}

static inline float pk_maxf(float a, float b)
{
    return a > b ? a : b;
}

static inline float pk_clampf(float value, float low, float high)
{
    return pk_minf(pk_maxf(value, low), high);
}

#endif
