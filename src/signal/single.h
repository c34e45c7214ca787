/* Arithmetic in single precision that the compiler can turn into vector code. Calls into libm it cannot, and
 * their last digits may differ from one machine to the next. */
#ifndef PK_SIGNAL_SINGLE_H
#define PK_SIGNAL_SINGLE_H

#include "peakline/base.h"

#include <math.h>
#include <string.h>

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

/* The lesser of two that are not negative. Those are ordered as their bits are, and for integers vector code
 * takes one step. */
static inline float pk_lesser(float a, float b)
{
    int32_t bits[2];
    memcpy(&bits[0], &a, sizeof a);
    memcpy(&bits[1], &b, sizeof b);
    int32_t least = bits[0] < bits[1] ? bits[0] : bits[1];
    memcpy(&a, &least, sizeof a);
    return a;
}

/* exp(-x) for x of 0 or more, to within a few millionths: the 16th power of a Taylor series. It stays at
 * exp(-16) from there on. */
static inline float pk_decay(float x)
{
    float z = 0.25F - pk_lesser(x, 16) / 16, square = z * z;
    float root = (1 + z) + square * ((1.F / 2 + z * (1.F / 6)) + square * (1.F / 24 + z * (1.F / 120)));
    root *= 0.77880078F; /* exp(-0.25), around which the series runs */
    root *= root;
    root *= root;
    root *= root;
    return root * root;
}

#endif
