#include "signal/shape/pattern_fit.h"

#include "chem/mass.h"
#include "numeric/levenberg.h"
#include "numeric/order.h"
#include "signal/shape/shape.h"

#include <math.h>

enum { MOST_SAMPLES = 40, ISOTOPES = 6, HIGHEST_CHARGE = 3, MOST_STEPS = 12 };
enum { SIGMA, POSITION, HEIGHT, RATE, PARAMETERS };
/* In Da from the apex: all that stands out of a pattern of charge 2. */
static const pk_range WINDOW = {-1.5, 2.5};
/* A peptide's isotopes are Poisson distributed, with one heavy atom in so many Da, give or take so much. */
static const double MASS_PER_HEAVY_ATOM = 1800, RATE_SCATTER = 0.08;
/* The share of the height that a good fit misses by, which weighs that knowledge against the data. */
static const double USUAL_MISFIT = 0.03;
static const double START_SIGMA = 0.2, TOLERANCE = 1e-2;

/* Positions are in Da from the apex, and heights in the apex's. */
typedef struct window {
    double x[MOST_SAMPLES], y[MOST_SAMPLES];
    size_t count;
    double spacing, usual_rate;
} window;

static bool add_samples(const void *context, const double *parameters, pk_normal_equations *equations)
{
    const window *cut = context;
    double sigma = parameters[SIGMA], rate = parameters[RATE];
    if (sigma < START_SIGMA / 4 || rate <= 0)
        return false;
    for (size_t i = 0; i < cut->count; i++) {
        double derivatives[PARAMETERS] = {0}, share = 1;
        for (int k = 0; k < ISOTOPES; k++) {
            double v = (cut->x[i] - parameters[POSITION] - k * cut->spacing) / sigma;
            double value = fabs(v) < 4 ? share * pk_gaussian(v) : 0;
            derivatives[HEIGHT] += value;
            derivatives[POSITION] += parameters[HEIGHT] * value * v / sigma;
            derivatives[SIGMA] += parameters[HEIGHT] * value * v * v / sigma;
            derivatives[RATE] += parameters[HEIGHT] * value * k / rate;
            share *= rate / (k + 1);
        }
        pk_normal_equations_add(equations, cut->y[i] - parameters[HEIGHT] * derivatives[HEIGHT], derivatives);
    }
    double weight = USUAL_MISFIT / (RATE_SCATTER * cut->usual_rate);
    pk_normal_equations_add(equations, weight * (cut->usual_rate - rate),
                            (double[PARAMETERS]){[RATE] = weight});
    return true;
}

bool pk_fit_pattern(pk_points points, const pk_prominent_peak *peak, pk_peak_fit *fit)
{
    double mz = points.mz[peak->apex], height = points.intensity[peak->apex] - peak->level, best = INFINITY;
    size_t first = pk_lower_bound(points.mz, points.count, mz + WINDOW.low);
    size_t total = pk_lower_bound(points.mz, points.count, mz + WINDOW.high) - first;
    window cut = {.count = total < MOST_SAMPLES ? total : MOST_SAMPLES};
    if (cut.count < 2 * (size_t)PARAMETERS)
        return false;
    for (size_t i = 0; i < cut.count; i++) {
        cut.x[i] = points.mz[first + i * total / cut.count] - mz;
        cut.y[i] = (points.intensity[first + i * total / cut.count] - peak->level) / height;
    }
    for (int charge = 1; charge <= HIGHEST_CHARGE; charge++) {
        cut.spacing = PK_CARBON_13_SHIFT / charge;
        cut.usual_rate = mz * charge / MASS_PER_HEAVY_ATOM;
        /* The apex is the first peak of a light ion, and may be the second of a heavier one. */
        for (int before = cut.usual_rate > 1.4; before <= (cut.usual_rate > 0.6); before++) {
            double parameters[] = {START_SIGMA, -before * cut.spacing, 0.8, cut.usual_rate};
            double cost = pk_levenberg(add_samples, &cut, parameters, PARAMETERS, TOLERANCE, MOST_STEPS);
            if (cost < best) {
                best = cost;
                *fit = (pk_peak_fit){.mz = mz,
                                     .height = height,
                                     .fwhm = PK_FWHM_PER_SIGMA * parameters[SIGMA],
                                     .misfit = sqrt(cost / (double)(cut.count - PARAMETERS))};
            }
        }
    }
    return isfinite(best);
}
