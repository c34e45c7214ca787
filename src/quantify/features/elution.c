/* The bi-Gaussian is the elution model of Kohlbacher et al. 2007, section 2.4. */
#include "quantify/features/elution.h"

#include "numeric/levenberg.h"
#include "signal/shape/shape.h"

#include <math.h>

enum { HEIGHT, CENTRE, LOG_RISE, LOG_FALL, PER_PEAK, MOST_STEPS = 12, FEWEST_POINTS_OF_TWO = 10 };

/* Widths lie within about this natural logarithm of the typical one, and never beyond the second. */
static const double WIDTH_SPREAD = 0.6, WIDEST_RATIO = 5;
static const double FIT_TOLERANCE = 0.02;
/* Two peaks must leave this many times less misfit than one, whether that has a tail or not. */
static const double SPLIT_GAIN = 3;

typedef struct problem {
    const pk_chromatogram *data;
    pk_elution_model model;
    size_t peaks;
} problem;

static pk_elution unpack(pk_elution_model model, const double *parameters)
{
    return (pk_elution){model, parameters[HEIGHT], parameters[CENTRE], exp(parameters[LOG_RISE]),
                        exp(parameters[LOG_FALL])};
}

static double tail_of(const pk_elution *peak)
{
    return pk_clamp(peak->fall / peak->rise, PK_LEAST_TAIL, PK_LONGEST_TAIL);
}

/* The value, and its derivative by each parameter. */
static double evaluate(const pk_elution *peak, double rt, double *slope)
{
    if (peak->model == PK_ELUTION_EMG) {
        double v = (rt - peak->centre) / peak->rise, tail = tail_of(peak);
        pk_emg_point point = pk_emg(v, tail);
        slope[HEIGHT] = point.value;
        slope[CENTRE] = -peak->height * point.by_position / peak->rise;
        slope[LOG_FALL] = peak->height * point.by_tail * tail;
        slope[LOG_RISE] = -peak->height * point.by_position * v - slope[LOG_FALL];
        return peak->height * point.value;
    }
    bool rising = rt < peak->centre;
    double sigma = rising ? peak->rise : peak->fall, v = (rt - peak->centre) / sigma;
    slope[HEIGHT] = v * v < 60 ? pk_gaussian(v) : 0;
    double value = peak->height * slope[HEIGHT];
    slope[CENTRE] = value * v / sigma;
    slope[LOG_RISE] = rising ? value * v * v : 0;
    slope[LOG_FALL] = rising ? 0 : value * v * v;
    return value;
}

double pk_elution_at(const pk_elution *peak, double rt)
{
    double slope[PER_PEAK];
    return evaluate(peak, rt, slope);
}

pk_elution_metrics pk_elution_metrics_of(const pk_elution *peak)
{
    double root_two_pi = sqrt(2 * M_PI), sigma = (peak->rise + peak->fall) / 2;
    if (peak->model == PK_BI_GAUSSIAN)
        return (pk_elution_metrics){peak->centre, PK_FWHM_PER_SIGMA * sigma,
                                    root_two_pi * peak->height * sigma};
    pk_emg_metrics metrics = pk_emg_metrics_of(tail_of(peak));
    return (pk_elution_metrics){peak->centre + metrics.apex * peak->rise, metrics.fwhm * peak->rise,
                                root_two_pi * peak->height * peak->rise};
}

static bool add_observations(const void *context, const double *parameters, pk_normal_equations *equations)
{
    const problem *fit = context;
    const pk_chromatogram *data = fit->data;
    double typical = log(data->typical_fwhm / PK_FWHM_PER_SIGMA);
    pk_elution peaks[2];
    for (size_t p = 0; p < fit->peaks; p++) {
        const double *own = parameters + p * PER_PEAK;
        pk_range allowed = {data->rt[0] - data->typical_fwhm, data->rt[data->count - 1] + data->typical_fwhm};
        if (!(own[HEIGHT] > 0 && pk_range_contains(allowed, own[CENTRE])))
            return false;
        for (size_t width = p * PER_PEAK + LOG_RISE; width <= p * PER_PEAK + LOG_FALL; width++) {
            double slope[2 * PER_PEAK] = {0};
            if (!(fabs(parameters[width] - typical) <= WIDEST_RATIO))
                return false;
            slope[width] = 1 / WIDTH_SPREAD;
            pk_normal_equations_add(equations, (typical - parameters[width]) / WIDTH_SPREAD, slope);
        }
        peaks[p] = unpack(fit->model, own);
    }
    for (size_t i = 0; i < data->count; i++) {
        double slope[2 * PER_PEAK], value = 0, weight = fabs(data->weight[i]);
        for (size_t p = 0; p < fit->peaks; p++)
            value += evaluate(&peaks[p], data->rt[i], slope + p * PER_PEAK);
        if (weight == 0 || (data->weight[i] < 0 && value < data->height[i]))
            continue;
        for (size_t k = 0; k < fit->peaks * PER_PEAK; k++)
            slope[k] *= weight;
        pk_normal_equations_add(equations, weight * (data->height[i] - value), slope);
    }
    return true;
}

/* The highest point, and how far the data stay above half of it on each side. */
static void initial_estimate(const pk_chromatogram *data, double *parameters)
{
    size_t top = 0;
    for (size_t i = 0; i < data->count; i++)
        if (data->weight[i] > 0 && (data->weight[top] <= 0 || data->height[i] > data->height[top]))
            top = i;
    double least = data->typical_fwhm / 4, before = least, after = least;
    for (size_t i = 0; i < data->count; i++) {
        if (data->weight[i] > 0 && data->height[i] > data->height[top] / 2) {
            before = pk_max(before, data->rt[top] - data->rt[i]);
            after = pk_max(after, data->rt[i] - data->rt[top]);
        }
    }
    parameters[HEIGHT] = data->height[top];
    parameters[CENTRE] = data->rt[top];
    parameters[LOG_RISE] = log(pk_min(before, 100 * least) * 2 / PK_FWHM_PER_SIGMA);
    parameters[LOG_FALL] = log(pk_min(after, 100 * least) * 2 / PK_FWHM_PER_SIGMA);
}

double pk_fit_elution(const pk_chromatogram *data, pk_elution_model model, pk_elution *peak)
{
    double parameters[PER_PEAK];
    initial_estimate(data, parameters);
    if (model == PK_ELUTION_EMG) {
        parameters[CENTRE] -= pk_min(exp(parameters[LOG_RISE]), data->typical_fwhm) / 2;
        parameters[HEIGHT] *= 1.3;
    }
    double cost = pk_levenberg(add_observations, &(problem){data, model, 1}, parameters, PER_PEAK,
                               FIT_TOLERANCE, MOST_STEPS);
    *peak = unpack(model, parameters);
    return cost;
}

/* Starts from peaks of the typical width: one on the highest point, one on the most that this leaves. */
static double fit_two(const pk_chromatogram *data, pk_elution pair[2])
{
    double parameters[2 * PER_PEAK], *second = parameters + PER_PEAK;
    initial_estimate(data, parameters);
    double width = pk_min(log(data->typical_fwhm / PK_FWHM_PER_SIGMA),
                          pk_min(parameters[LOG_RISE], parameters[LOG_FALL]));
    parameters[LOG_RISE] = parameters[LOG_FALL] = second[LOG_RISE] = second[LOG_FALL] = width;
    pk_elution first = unpack(PK_BI_GAUSSIAN, parameters);
    second[HEIGHT] = second[CENTRE] = 0;
    for (size_t i = 0; i < data->count; i++) {
        double rest = data->height[i] - pk_elution_at(&first, data->rt[i]);
        if (data->weight[i] > 0 && rest > second[HEIGHT]) {
            second[HEIGHT] = rest;
            second[CENTRE] = data->rt[i];
        }
    }
    double cost = pk_levenberg(add_observations, &(problem){data, PK_BI_GAUSSIAN, 2}, parameters,
                               2 * (size_t)PER_PEAK, FIT_TOLERANCE, MOST_STEPS);
    bool swapped = second[HEIGHT] > parameters[HEIGHT];
    pair[swapped] = unpack(PK_BI_GAUSSIAN, parameters);
    pair[!swapped] = unpack(PK_BI_GAUSSIAN, second);
    return cost;
}

/* A tail, too, is fitted well by a second peak, but by a broad and lopsided one. */
static bool looks_like_two(const pk_elution pair[2])
{
    double width[2] = {pair[0].rise + pair[0].fall, pair[1].rise + pair[1].fall};
    for (int p = 0; p < 2; p++)
        if (width[p] > 2.2 * width[!p] || pair[p].fall > 3 * pair[p].rise || pair[p].rise > 2 * pair[p].fall)
            return false;
    return fabs(pair[0].centre - pair[1].centre) > 0.4 * (width[0] + width[1]);
}

bool pk_split_elution(const pk_chromatogram *data, pk_elution pair[2])
{
    if (data->count < FEWEST_POINTS_OF_TWO)
        return false;
    pk_elution single;
    double cost = pk_fit_elution(data, PK_BI_GAUSSIAN, &single);
    if (cost < 0.5 * data->count)
        return false;
    double needed = SPLIT_GAIN * fit_two(data, pair);
    return needed < cost && looks_like_two(pair) && needed < pk_fit_elution(data, PK_ELUTION_EMG, &single);
}
