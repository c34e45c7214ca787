/* Non-linear least squares by Levenberg and Marquardt, for a few dozen parameters at most. It works on the
 * normal equations, so a model never stores its Jacobian, and nothing is allocated. */
#ifndef PK_NUMERIC_LEVENBERG_H
#define PK_NUMERIC_LEVENBERG_H

#include "peakline/base.h"

enum { PK_MOST_FIT_PARAMETERS = 48 };

typedef struct pk_normal_equations {
    size_t size;
    double cost;                                                    /* the sum of squared residuals */
    double gradient[PK_MOST_FIT_PARAMETERS];                        /* J'r */
    double matrix[PK_MOST_FIT_PARAMETERS * PK_MOST_FIT_PARAMETERS]; /* J'J: lower triangle, rows of `size` */
} pk_normal_equations;

/* Adds one observation: its residual (data less model), and the model's derivative by each parameter. */
void pk_normal_equations_add(pk_normal_equations *equations, double residual, const double *derivatives);

/* Adds the observations at `parameters` to the cleared equations. False for parameters out of bounds. */
typedef bool (*pk_fit_model)(const void *context, const double *parameters, pk_normal_equations *equations);

/* Improves `parameters` until a step gains less than `tolerance` times the cost. Returns the cost, which is
 * infinite if the start is out of bounds. */
double pk_levenberg(pk_fit_model model, const void *context, double *parameters, size_t size,
                    double tolerance, int most_steps);

#endif
