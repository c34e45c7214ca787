/* The wavelet peak picker of Lange et al. 2006, from the points of a spectrum to its grid. */
#include "core/model/spectrum.h"
#include "signal/pick/boxing.h"
#include "signal/pick/estimates.h"

#include <math.h>
#include <stdlib.h>

static const double DEFAULT_SNR = 3.5;
/* Among shoulders every peak looks a little wide, and would be split wrongly without this share more. */
static const double SHOULDER_MARGIN = 0.06;

struct pk_picker {
    pk_pick_options options;
    pk_arena arena;
    pk_profile profile; /* without points if there is none */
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

pk_status pk_pick(pk_picker *picker, const double *mz, const double *intensity, size_t count,
                  const pk_peak **peaks, size_t *peak_count, pk_error *error)
{
    enum { FEWEST_POINTS = 3 };
    *peaks = NULL;
    *peak_count = picker->found.count = picker->profile.points.count = 0;
    PK_TRY(pk_check_points(mz, intensity, count, error));
    pk_points points = pk_points_of_ions((pk_points){mz, intensity, count});
    if (points.count < FEWEST_POINTS)
        return PK_OK;
    pk_arena_reset(&picker->arena);
    pk_profile profile;
    PK_TRY(pk_measure_profile(points, picker->options.fwhm, &picker->arena, &profile, error));
    if (profile.trend.from_patterns)
        profile.trend.log_fwhm[0] += SHOULDER_MARGIN;
    PK_TRY(pk_resample_profile(&profile, true, &picker->arena, error));
    PK_TRY(pk_pick_profile(&profile, &picker->options, &picker->arena, &picker->found, error));
    picker->profile = profile;
    *peaks = picker->found.peaks;
    *peak_count = picker->found.count;
    return PK_OK;
}

const pk_profile *pk_picker_profile(const pk_picker *picker)
{
    return picker->profile.points.count ? &picker->profile : NULL;
}

const pk_peak *pk_picker_peaks(const pk_picker *picker, size_t *count)
{
    *count = picker->profile.points.count ? picker->found.count : 0;
    return picker->found.peaks;
}
