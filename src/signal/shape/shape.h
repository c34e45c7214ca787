/* The shape of a single peak, and its trend along m/z (Slawski et al. 2012, eq. 3 and 5). */
#ifndef PK_SIGNAL_SHAPE_SHAPE_H
#define PK_SIGNAL_SHAPE_SHAPE_H

#include "core/model/range.h"

#include <math.h>

#define PK_FWHM_PER_SIGMA 2.3548200450309493

/* Of height 1, at `v` sigmas from its apex. Vector code cannot call exp, and uses the polynomials of
 * signal/single.h and signal/pick/curve.h. */
static inline double pk_gaussian(double v)
{
    return exp(-v * v / 2);
}

/* A tail is the time constant of an exponentially modified Gaussian (EMG) over its sigma. Below the least
 * one, the EMG is a Gaussian for all purposes. */
#define PK_LEAST_TAIL 0.1
#define PK_LONGEST_TAIL 8.0

typedef struct pk_emg_point {
    double value, by_position, by_tail; /* the last two are derivatives */
} pk_emg_point;

/* The unit Gaussian, smeared to the right with its area kept. A tail of 0 leaves it as it is. */
pk_emg_point pk_emg(double v, double tail);

/* Of that curve, in sigmas. */
typedef struct pk_emg_metrics {
    double apex, height, fwhm;
} pk_emg_metrics;

pk_emg_metrics pk_emg_metrics_of(double tail);

typedef struct pk_shape_trend {
    pk_shape_source source;
    size_t peak_count; /* that it rests on */

    /* Polynomials in log(mz / centre), which hold within `span`. Beyond it the tail is constant, and the
     * width goes on as a power of m/z. */
    double centre;
    pk_range span;
    double log_fwhm[3], tail[2], outer_exponent;
    double knee, knee_exponent; /* beyond that logarithm, the width grows by this power more */

    /* The variance that counting ions adds to a peak's mean intensity over an m/z interval is this, times the
     * intensity, over the interval's length. */
    double counting_gain;

    /* Where single ions lie on an empty background, what one of them adds to the noise; else 0. */
    double least_noise;

    /* How far the logarithm of a single peak's width deviates from the trend; 0 if too few peaks tell. */
    double width_scatter;

    bool is_fourier;    /* by its sampling */
    bool from_patterns; /* the isotopes are mere shoulders, and the width comes from fitting whole patterns */
} pk_shape_trend;

double pk_trend_fwhm(const pk_shape_trend *trend, double mz);
double pk_trend_tail(const pk_shape_trend *trend, double mz);

/* A Gaussian whose width is `fwhm` at `mz`, and goes as mz^exponent. */
pk_shape_trend pk_trend_from_power(pk_shape_source source, double mz, double fwhm, double exponent);

/* A Gaussian of a width that is constant in Da or in ppm. */
pk_shape_trend pk_trend_from_width(pk_tolerance fwhm);

#endif
