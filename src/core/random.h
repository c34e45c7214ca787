/* Seeded random numbers that are the same on every machine. */
#ifndef PK_CORE_RANDOM_H
#define PK_CORE_RANDOM_H

#include "peakline/base.h"

/* Any value is a good seed: `pk_random random = {42};`. */
typedef struct pk_random {
    uint64_t state;
} pk_random;

uint64_t pk_random_bits(pk_random *random);
/* From 0 to count - 1. */
size_t pk_random_below(pk_random *random, size_t count);
double pk_random_uniform(pk_random *random, double low, double high);
/* Even on a logarithmic scale; both ends are above 0. */
double pk_random_log_uniform(pk_random *random, double low, double high);
/* Mean 0, standard deviation 1. */
double pk_random_normal(pk_random *random);

#endif
