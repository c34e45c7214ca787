#include "peakline/signal.h"
#include "signal/filter/smoothers.h"

/* In peak widths, by method. Each lowers a Gaussian peak by a tenth at most. */
static const double DEFAULT_WIDTHS[] = {0.45, 1.3, 0.8};
/* A gap is longer than this share of the width: for each method, about where its weights have faded. */
static const double GAP_SHARES[] = {1, 0.4, 0.5};

void pk_smooth_options_init(pk_smooth_options *options)
{
    *options = (pk_smooth_options){.method = PK_SMOOTH_GAUSSIAN, .order = 2};
}

pk_status pk_smooth(const pk_smooth_options *options, const double *mz, const double *intensity, size_t count,
                    double *result, pk_error *error)
{
    pk_smooth_options defaults;
    pk_smooth_options_init(&defaults);
    options = options ? options : &defaults;
    pk_smooth_method method = options->method;
    if ((unsigned)method > PK_SMOOTH_LOWESS)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "there is no smoothing method %d", (int)method);
    if (options->order < 0 || options->order > PK_MAX_SMOOTH_ORDER)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the order is %d, but must be from 0 to %d", options->order,
                       PK_MAX_SMOOTH_ORDER);
    if (options->iterations < 0 || options->iterations > PK_MOST_SMOOTH_ITERATIONS)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the iterations are %d, but must be from 0 to %d",
                       options->iterations, PK_MOST_SMOOTH_ITERATIONS);
    pk_points points = {mz, intensity, count};
    pk_shape_trend window;
    PK_TRY(pk_window_trend(points, options->width, DEFAULT_WIDTHS[method], &window, error));
    if (method == PK_SMOOTH_GAUSSIAN)
        return pk_smooth_gaussian(points, &window, GAP_SHARES[method], result, error);
    bool lowess = method == PK_SMOOTH_LOWESS;
    pk_regression_filter filter = {.terms = lowess ? 2 : (size_t)options->order + 1,
                                   .tricube = lowess,
                                   .iterations = lowess ? options->iterations : 0};
    return pk_filter_stretches(points, &window, GAP_SHARES[method], pk_smooth_regression, &filter, result,
                               error);
}
