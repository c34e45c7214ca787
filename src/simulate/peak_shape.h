/* The simulator's peak: a Gaussian with an exponential tail. It is made by numerical convolution, and shares
 * no code with the shapes that are fitted to it. */
#ifndef PK_SIMULATE_PEAK_SHAPE_H
#define PK_SIMULATE_PEAK_SHAPE_H

#include "core/model/range.h"

enum { PK_PEAK_TABLE_SIZE = 4096 };

/* Distances are from the apex, in full widths at half maximum. */
typedef struct pk_simulated_shape {
    pk_range reach;
    double step;
    float height[PK_PEAK_TABLE_SIZE]; /* 1 at the apex */
} pk_simulated_shape;

/* `tail` is the tail's time constant in Gaussian sigmas. */
void pk_simulated_shape_init(pk_simulated_shape *table, double tail);
double pk_simulated_shape_at(const pk_simulated_shape *table, double distance);

#endif
