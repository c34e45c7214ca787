/* Student's t with four degrees of freedom: real errors have long tails. */
#ifndef PK_NUMERIC_STUDENT_H
#define PK_NUMERIC_STUDENT_H

#include <math.h>

static inline double pk_student_density(double z)
{
    double spread = 1 + z * z / 4;
    return 0.375 / (spread * spread * sqrt(spread));
}

/* The probability of a lower value. */
static inline double pk_student_below(double z)
{
    double x = z / sqrt(4 + z * z);
    return 0.5 + x * (0.75 - x * x / 4);
}

#endif
