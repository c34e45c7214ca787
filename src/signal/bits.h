/* A test of 32 neighbours as one word. Vector code fills it, and a loop then visits only those that passed:
 * a branch on each would be mispredicted at every peak. */
#ifndef PK_SIGNAL_BITS_H
#define PK_SIGNAL_BITS_H

#include "peakline/base.h"

enum { PK_WORD_BITS = 32 };

/* From a table, since not every processor can shift the lanes of a vector by different amounts. */
static inline uint32_t pk_bit_if(bool passed, size_t place)
{
    static const uint32_t BIT[PK_WORD_BITS] = {
        1U << 0,  1U << 1,  1U << 2,  1U << 3,  1U << 4,  1U << 5,  1U << 6,  1U << 7,
        1U << 8,  1U << 9,  1U << 10, 1U << 11, 1U << 12, 1U << 13, 1U << 14, 1U << 15,
        1U << 16, 1U << 17, 1U << 18, 1U << 19, 1U << 20, 1U << 21, 1U << 22, 1U << 23,
        1U << 24, 1U << 25, 1U << 26, 1U << 27, 1U << 28, 1U << 29, 1U << 30, 1U << 31};
    return BIT[place] & -(uint32_t)passed;
}

/* The lowest `count` bits, or all. */
static inline uint32_t pk_first_bits(size_t count)
{
    return count < PK_WORD_BITS ? (1U << count) - 1 : UINT32_MAX;
}

/* The place of the lowest bit that is set; PK_WORD_BITS if none is. */
static inline size_t pk_lowest_bit(uint32_t bits)
{
    return (size_t)__builtin_ctzll(bits | 1ULL << PK_WORD_BITS);
}

#endif
