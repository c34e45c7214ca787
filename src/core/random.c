#include "core/random.h"

#include <math.h>

/* SplitMix64 (Steele, Lea and Flood 2014). */
uint64_t pk_random_bits(pk_random *random)
{
    uint64_t bits = random->state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

size_t pk_random_below(pk_random *random, size_t count)
{
    return (size_t)(pk_random_bits(random) % count);
}

double pk_random_uniform(pk_random *random, double low, double high)
{
    return low + (high - low) * (double)(pk_random_bits(random) >> 11) * 0x1p-53;
}

double pk_random_log_uniform(pk_random *random, double low, double high)
{
    return exp(pk_random_uniform(random, log(low), log(high)));
}

/* Box and Muller's transform. */
double pk_random_normal(pk_random *random)
{
    double radius = sqrt(-2 * log(1 - pk_random_uniform(random, 0, 1)));
    return radius * cos(pk_random_uniform(random, 0, 2 * M_PI));
}
