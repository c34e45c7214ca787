/* Arithmetic in single precision that the compiler can turn into vector code. Calls into libm it cannot, and
 * their last digits may differ from one machine to the next. */
#ifndef PK_SIGNAL_SINGLE_H
#define PK_SIGNAL_SINGLE_H

#include "core/model/range.h"

#include <math.h>
#include <string.h>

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
static inline float pk_fast_exp_neg(float x)
{
    float z = 0.25F - pk_lesser(x, 16) / 16, square = z * z;
    float root = (1 + z) + square * ((1.F / 2 + z * (1.F / 6)) + square * (1.F / 24 + z * (1.F / 120)));
    root *= 0.77880078F; /* exp(-0.25), around which the series runs */
    root *= root;
    root *= root;
    root *= root;
    return root * root;
}

/* The logarithm of a normal number above 0, to within a few millionths. */
static inline float pk_logf(float x)
{
    enum { MANTISSA_BITS = 23, ROOT_OF_HALF = 0x3F3504F3, BIAS = 128 };
    uint32_t bits;
    memcpy(&bits, &x, sizeof x);
    uint32_t power = (bits + ((uint32_t)BIAS << MANTISSA_BITS) - ROOT_OF_HALF) >> MANTISSA_BITS;
    bits -= (power - BIAS) << MANTISSA_BITS;
    memcpy(&x, &bits, sizeof x);
    float z = (x - 1) / (x + 1), square = z * z;
    return (float)((int32_t)power - BIAS) * (float)M_LN2 + z * (2 + square * (2.F / 3 + square * (2.F / 5)));
}

/* As many as every processor's vectors hold. */
typedef float pk_four __attribute__((vector_size(4 * sizeof(float))));

static inline pk_four pk_four_at(const float *values)
{
    pk_four four;
    memcpy(&four, values, sizeof four);
    return four;
}

static inline float pk_sum_of_four(pk_four four)
{
    four += (pk_four){four[2], four[3], four[2], four[3]};
    return four[0] + four[1];
}

/* `count` is a multiple of four. A plain loop would have to keep its order, and take one at a time. */
static inline float pk_add_up(const float *values, size_t count)
{
    pk_four sums = pk_four_at(values);
    for (size_t i = 4; i < count; i += 4)
        sums += pk_four_at(values + i);
    return pk_sum_of_four(sums);
}

#endif
