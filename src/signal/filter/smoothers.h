/* The smoothing kernels. Each is a pk_stretch_filter, with its struct as the context. */
#ifndef PK_SIGNAL_FILTER_SMOOTHERS_H
#define PK_SIGNAL_FILTER_SMOOTHERS_H

#include "signal/filter/window.h"

enum { PK_GAUSSIAN_STEPS = 256, PK_LONGEST_KEPT_WINDOW = 255 };

typedef struct pk_gaussian_filter {
    double kernel[PK_GAUSSIAN_STEPS + 2];
} pk_gaussian_filter;

void pk_gaussian_filter_init(pk_gaussian_filter *filter);
void pk_smooth_gaussian(void *context, const pk_stretch *stretch, double *work, double *result);

/* Set the first three fields, and zero the rest. */
typedef struct pk_regression_filter {
    size_t terms; /* of the polynomial */
    bool tricube;
    int iterations;
    size_t kept_size; /* the weights of the last evenly spaced window */
    double kept[PK_LONGEST_KEPT_WINDOW];
} pk_regression_filter;

void pk_smooth_regression(void *context, const pk_stretch *stretch, double *work, double *result);

#endif
