/* Eight floats at a time: one vector register with AVX2, and two without. Vectors go to functions by address,
 * since their calling convention differs between the two. */
#ifndef PK_NUMERIC_LANES_H
#define PK_NUMERIC_LANES_H

#include "core/cpu.h"
#include "peakline/base.h"

enum { PK_LANES = 8 };

typedef float pk_lanes __attribute__((vector_size(PK_LANES * sizeof(float)), aligned(32), may_alias));
typedef int32_t pk_mask __attribute__((vector_size(sizeof(pk_lanes)), aligned(32), may_alias));
typedef float pk_quad __attribute__((vector_size(4 * sizeof(float)), may_alias));

typedef float pk_unaligned_lanes __attribute__((vector_size(sizeof(pk_lanes)), aligned(4), may_alias));
typedef int32_t pk_unaligned_mask __attribute__((vector_size(sizeof(pk_lanes)), aligned(4), may_alias));

/* The eight floats from this address on, to read or write. */
#define PK_LANES_AT(address) (*(pk_unaligned_lanes *)(address))

/* The lanes where the mask is set, and 0 in the others. */
#define PK_WHERE(mask, lanes) ((pk_lanes)((mask) & (pk_mask)(lanes)))

/* Picks lanes by number; those of `b` count from 8. */
#ifdef __clang__
#define PK_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define PK_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (pk_mask){__VA_ARGS__})
#endif

PK_KERNEL_BODY float pk_lanes_sum(const pk_lanes *lanes)
{
    pk_quad sum = ((const pk_quad *)lanes)[0] + ((const pk_quad *)lanes)[1];
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

/* Four sums in little more than the time of one. */
PK_KERNEL_BODY pk_quad pk_lanes_sums(const pk_lanes lanes[4])
{
    pk_lanes pair[2];
    for (size_t i = 0; i < 2; i++)
        pair[i] = PK_SHUFFLE(lanes[2 * i], lanes[2 * i + 1], 0, 8, 1, 9, 4, 12, 5, 13) +
                  PK_SHUFFLE(lanes[2 * i], lanes[2 * i + 1], 2, 10, 3, 11, 6, 14, 7, 15);
    pk_lanes all = PK_SHUFFLE(pair[0], pair[1], 0, 1, 8, 9, 4, 5, 12, 13) +
                   PK_SHUFFLE(pair[0], pair[1], 2, 3, 10, 11, 6, 7, 14, 15);
    return ((const pk_quad *)&all)[0] + ((const pk_quad *)&all)[1];
}

/* Bit i is lane i of a comparison. */
PK_KERNEL_BODY unsigned pk_mask_bits(const pk_mask *mask)
{
    pk_lanes bits = PK_WHERE(*mask, ((pk_lanes){1, 2, 4, 8, 16, 32, 64, 128}));
    return (unsigned)(int)pk_lanes_sum(&bits);
}

PK_KERNEL_BODY void pk_lanes_root(pk_lanes *lanes)
{
    pk_lanes roots;
    for (size_t lane = 0; lane < PK_LANES; lane++)
        roots[lane] = __builtin_sqrtf((*lanes)[lane]);
    *lanes = roots;
}

/* Raises each lane to that of `floor`. */
PK_KERNEL_BODY void pk_lanes_raise(pk_lanes *lanes, const pk_lanes *floor)
{
    pk_mask higher = *floor > *lanes;
    *lanes = (pk_lanes)((higher & (pk_mask)*floor) | (~higher & (pk_mask)*lanes));
}

#endif
