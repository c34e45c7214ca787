#include "signal/shape/shape.h"

#include "numeric/robust_fit.h"

#include <math.h>

/* exp(z^2) erfc(z) for z >= 0. The factors leave the range of a double long before their product does. */
static double erfcx(double z)
{
    if (z < 12)
        return exp(z * z) * erfc(z);
    double q = 1 / (2 * z * z);
    return (1 - q * (1 - 3 * q * (1 - 5 * q * (1 - 7 * q)))) / (z * sqrt(M_PI));
}

pk_emg_point pk_emg(double v, double tail)
{
    double gaussian = pk_gaussian(v);
    if (tail == 0)
        return (pk_emg_point){gaussian, -v * gaussian, v * gaussian};
    double rate = 1 / tail, z = (rate - v) * M_SQRT1_2;
    double value =
        sqrt(M_PI / 2) * rate * (z > 0 ? gaussian * erfcx(z) : exp(rate * (rate / 2 - v)) * erfc(z));
    double slope = (gaussian - value) * rate;
    return (pk_emg_point){value, slope, rate * (rate * (slope + v * value) - value)};
}

/* Newton's method, from a start on the flank in question. */
static double find_level(double v, double tail, double level)
{
    for (int step = 0; step < 4; step++) {
        pk_emg_point point = pk_emg(v, tail);
        v -= (point.value - level) / point.by_position;
    }
    return v;
}

pk_emg_metrics pk_emg_metrics_of(double tail)
{
    if (tail == 0)
        return (pk_emg_metrics){0, 1, PK_FWHM_PER_SIGMA};
    /* At the apex the EMG meets its Gaussian, whose logarithm is known: Newton's method on the difference. */
    double apex = log1p(tail);
    pk_emg_point top = {0};
    for (int step = 0; step < 6; step++) {
        top = pk_emg(apex, tail);
        apex -= (log(top.value) + apex * apex / 2) / (top.by_position / top.value + apex);
    }
    double half = PK_FWHM_PER_SIGMA / 2;
    double right = find_level(apex + half + tail / 2, tail, top.value / 2);
    double left = find_level(apex - half - log1p(tail) / 4, tail, top.value / 2);
    return (pk_emg_metrics){apex, top.value, right - left};
}

double pk_trend_fwhm(const pk_shape_trend *trend, double mz)
{
    double position = log(mz / trend->centre), inside = pk_clamp(position, trend->span.low, trend->span.high);
    return exp(pk_polynomial(trend->log_fwhm, 3, inside) + trend->outer_exponent * (position - inside) +
               trend->knee_exponent * pk_max(position - trend->knee, 0));
}

double pk_trend_tail(const pk_shape_trend *trend, double mz)
{
    double inside = pk_clamp(log(mz / trend->centre), trend->span.low, trend->span.high);
    double tail = pk_polynomial(trend->tail, 2, inside);
    return tail < PK_LEAST_TAIL ? 0 : pk_min(tail, PK_LONGEST_TAIL);
}

pk_shape_trend pk_trend_from_power(pk_shape_source source, double mz, double fwhm, double exponent)
{
    return (pk_shape_trend){
        .source = source, .centre = mz, .log_fwhm = {log(fwhm)}, .outer_exponent = exponent};
}

pk_shape_trend pk_trend_from_width(pk_tolerance fwhm)
{
    return pk_trend_from_power(PK_SHAPE_GIVEN, 1, pk_tolerance_at(fwhm, 1), fwhm.unit == PK_PPM);
}
