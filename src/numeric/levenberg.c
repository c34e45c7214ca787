#include "numeric/levenberg.h"

#include "numeric/cholesky.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const double FIRST_DAMPING = 1e-3, HOPELESS_DAMPING = 1e6, DAMPING_STEP = 8;

static void clear_equations(pk_normal_equations *equations, size_t size)
{
    equations->size = size;
    equations->cost = 0;
    memset(equations->gradient, 0, size * sizeof(double));
    memset(equations->matrix, 0, size * size * sizeof(double));
}

void pk_normal_equations_add(pk_normal_equations *equations, double residual, const double *derivatives)
{
    equations->cost += residual * residual;
    for (size_t i = 0; i < equations->size; i++) {
        double derivative = derivatives[i], *row = equations->matrix + i * equations->size;
        if (derivative == 0)
            continue;
        equations->gradient[i] += derivative * residual;
        for (size_t j = 0; j <= i; j++)
            row[j] += derivative * derivatives[j];
    }
}

static bool evaluate(pk_fit_model model, const void *context, const double *parameters, size_t size,
                     pk_normal_equations *equations)
{
    clear_equations(equations, size);
    return model(context, parameters, equations) && isfinite(equations->cost);
}

/* Solves for the damped step, and returns the gain that it promises; negative if there is no solution. */
static double propose(const pk_normal_equations *equations, double damping, double *factor, double *step)
{
    size_t size = equations->size;
    memcpy(factor, equations->matrix, size * size * sizeof *factor);
    memcpy(step, equations->gradient, size * sizeof *step);
    for (size_t i = 0; i < size; i++)
        factor[i * size + i] = factor[i * size + i] * (1 + damping) + DBL_MIN;
    if (!pk_cholesky_factor(factor, size))
        return -1;
    pk_cholesky_solve(factor, size, step);
    double gain = 0;
    for (size_t i = 0; i < size; i++)
        gain += step[i] * equations->gradient[i];
    return gain;
}

double pk_levenberg(pk_fit_model model, const void *context, double *parameters, size_t size,
                    double tolerance, int most_steps)
{
    pk_normal_equations both[2], *current = &both[0], *next = &both[1];
    if (size > PK_MOST_FIT_PARAMETERS || !evaluate(model, context, parameters, size, current))
        return INFINITY;
    double damping = FIRST_DAMPING, trial[PK_MOST_FIT_PARAMETERS];
    for (int step = 0; step < most_steps && damping < HOPELESS_DAMPING; step++) {
        double gain = propose(current, damping, next->matrix, trial);
        if (gain >= 0 && gain <= tolerance * current->cost)
            break;
        for (size_t i = 0; i < size; i++)
            trial[i] += parameters[i];
        if (gain < 0 || !evaluate(model, context, trial, size, next) || next->cost >= current->cost) {
            damping *= DAMPING_STEP;
            continue;
        }
        memcpy(parameters, trial, size * sizeof *trial);
        pk_normal_equations *spare = current;
        current = next;
        next = spare;
        damping /= DAMPING_STEP;
    }
    return current->cost;
}
