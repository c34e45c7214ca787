#include "quantify/features/reduce.h"

#include "signal/frame.h"
#include "signal/points.h"

/* Peaks are some four steps wide, so from this step on the isotopes of charge 4 touch. The step decides, not
 * the width, because it can be measured even in a scan that shows nothing. */
static const double COARSE_STEP = 0.03;
/* Noise seldom recurs at one m/z, so a run can afford a lower threshold than a single spectrum. */
static const double PEAK_SNR = 3;

double pk_scan_step(const pk_spectrum *profile)
{
    pk_points points = {profile->mz, profile->intensity, profile->count};
    return profile->count ? pk_sampling_step(points, profile->count / 10) : 0;
}

pk_status pk_sum_over_mobility(pk_spectrum *frame, pk_error *error)
{
    pk_arena arena = {0};
    pk_status status = pk_sum_frame(frame, &arena, error);
    pk_arena_free(&arena);
    return status;
}

pk_status pk_reduce_scan(pk_picker **picker, pk_spectrum *spectrum, pk_error *error)
{
    if (spectrum->point_mobility) {
        PK_TRY(pk_sum_over_mobility(spectrum, error));
        spectrum->mobility = (pk_mobility){0};
    }
    if (spectrum->mobility.kind || spectrum->representation != PK_PROFILE ||
        pk_scan_step(spectrum) >= COARSE_STEP)
        return PK_OK;
    pk_pick_options options;
    pk_pick_options_init(&options);
    options.min_snr = PEAK_SNR;
    if (!*picker)
        PK_TRY(pk_picker_new(&options, picker, error));
    const pk_peak *peaks;
    size_t count;
    PK_TRY(pk_pick(*picker, spectrum->mz, spectrum->intensity, spectrum->count, &peaks, &count, error));
    PK_TRY(pk_spectrum_resize(spectrum, count, error));
    for (size_t i = 0; i < count; i++) {
        spectrum->mz[i] = peaks[i].mz;
        spectrum->intensity[i] = peaks[i].height;
    }
    spectrum->representation = PK_CENTROID;
    return PK_OK;
}
