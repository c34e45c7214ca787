/* The wavelet peak picker of Lange et al. 2006, from the points of a spectrum to its grid. */
#include "core/spectrum.h"
#include "signal/pick/boxing.h"
#include "signal/pick/learned.h"
#include "signal/repair.h"
#include "signal/shape_estimate.h"
#include "signal/stray_ions.h"

#include <math.h>
#include <stdlib.h>

static const double DEFAULT_SNR = 3.5;
/* Among shoulders every peak looks a little wide, and would be split wrongly without this share more. */
static const double SHOULDER_MARGIN = 0.06;

struct pk_picker {
    pk_pick_options options;
    pk_arena arena;
    pk_curve curves[PK_TAILED_GAUSSIAN + 1]; /* by shape */
    pk_shape_trend trend;
    pk_picked_peaks found;
};

void pk_pick_options_init(pk_pick_options *options)
{
    *options = (pk_pick_options){.min_snr = DEFAULT_SNR};
}

pk_status pk_picker_new(const pk_pick_options *options, pk_picker **picker, pk_error *error)
{
    *picker = NULL;
    if (options && !(options->min_snr > 0 && isfinite(options->min_snr)))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the signal-to-noise ratio is %g, but must be above 0",
                       options->min_snr);
    if (options && !(options->fwhm.value >= 0 && isfinite(options->fwhm.value)))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the width is %g, but must be 0 or more",
                       options->fwhm.value);
    pk_picker *made = calloc(1, sizeof *made);
    if (!made)
        return PK_FAIL_MEMORY(error);
    pk_pick_options_init(&made->options);
    if (options)
        made->options = *options;
    for (int shape = PK_GAUSSIAN; shape < PK_TAILED_GAUSSIAN; shape++)
        pk_curve_tabulate((pk_peak_function)shape, 0, &made->curves[shape]);
    *picker = made;
    return PK_OK;
}

void pk_picker_free(pk_picker *picker)
{
    if (!picker)
        return;
    pk_arena_free(&picker->arena);
    free(picker->found.peaks);
    free(picker);
}

/* The cubic through the points misses a Gaussian's top by about 0.6 (step / FWHM)^4 of its height. */
static double sampling_error(pk_points points, const pk_shape_trend *trend)
{
    enum { PLACES = 3 };
    double coarsest = 0;
    for (size_t place = 0; place < PLACES; place++) {
        size_t index = (2 * place + 1) * points.count / PLACES / 2;
        coarsest = pk_max(coarsest, pk_sampling_step(points, index) / pk_trend_fwhm(trend, points.mz[index]));
    }
    return pk_min(0.6 * pow(coarsest, 4), 0.15);
}

pk_status pk_pick(pk_picker *picker, const double *mz, const double *intensity, size_t count,
                  const pk_peak **peaks, size_t *peak_count, pk_error *error)
{
    enum { FEWEST_POINTS = 3 };
    *peaks = NULL;
    *peak_count = picker->found.count = 0;
    PK_TRY(pk_check_points(mz, intensity, count, error));
    pk_points points = pk_points_of_ions((pk_points){mz, intensity, count});
    if (points.count < FEWEST_POINTS)
        return PK_OK;
    pk_arena_reset(&picker->arena);
    PK_TRY(pk_repair_points(&points, true, &picker->arena, error));
    pk_tolerance width = picker->options.fwhm;
    picker->trend = width.value > 0 ? pk_trend_from_width(width) : pk_estimate_shape_briefly(points);
    if (width.value > 0)
        picker->trend.least_noise = pk_noise_of_stray_ions(pk_find_stray_ions(points), &picker->trend);
    pk_pick_scene view = {.options = &picker->options,
                          .trend = &picker->trend,
                          .curves = picker->curves,
                          .sampling_error = sampling_error(points, &picker->trend)};
    picker->trend.log_fwhm[0] += view.sampling_error / 2; /* interpolation widens the peaks */
    if (picker->trend.from_patterns)
        picker->trend.log_fwhm[0] += SHOULDER_MARGIN;
    PK_TRY(pk_packed_grid_from_profile(points, view.trend, &picker->arena, &view.grid, error));
    PK_TRY(pk_picking_noise(&view.grid, picker->trend.least_noise, &picker->arena, &view.noise, error));
    PK_TRY(pk_pick_grid(&view, &picker->arena, &picker->found, error));
    *peaks = picker->found.peaks;
    *peak_count = picker->found.count;
    return PK_OK;
}

const pk_shape_trend *pk_picker_trend(const pk_picker *picker)
{
    return &picker->trend;
}
