#include "plot/fitted_spectrum.h"

#include "deisotope/request.h"

#include <math.h>

double pk_least_snr(const pk_fit_settings *settings)
{
    pk_deisotope_options deisotoping;
    pk_pick_options picking;
    pk_deisotope_options_init(&deisotoping);
    pk_pick_options_init(&picking);
    if (!isnan(settings->snr))
        return settings->snr;
    return settings->kind == PK_FIT_PEAKS ? picking.min_snr : deisotoping.min_snr;
}

static pk_status keep_ions(pk_deisotoper *deisotoper, const pk_spectrum *spectrum, pk_arena *arena,
                           pk_fitted_spectrum *found, pk_error *error)
{
    pk_deisotope_input input = pk_deisotope_input_of(spectrum);
    PK_TRY(pk_deisotope(deisotoper, &input, error));
    size_t count = pk_deisotoper_count(deisotoper);
    pk_ion *ions = PK_TAKE(arena, pk_ion, count);
    if (!ions)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        ions[i] = *pk_deisotoper_ion(deisotoper, i);
    if (count)
        found->shape = *pk_deisotoper_shape(deisotoper, ions[count / 2].mz);
    found->ions = ions;
    return pk_fit_of_ions(deisotoper, &input, arena, &found->fit, error);
}

static pk_status fit_ions(const pk_spectrum *spectrum, const pk_fit_settings *settings, pk_arena *arena,
                          pk_fitted_spectrum *found, pk_error *error)
{
    pk_deisotope_options options = pk_deisotope_options_of(settings->method, settings->charge, settings->snr,
                                                           settings->q_value, settings->width);
    pk_choose_chemistry(&options, settings->chemistry);
    pk_deisotoper *deisotoper;
    PK_TRY(pk_deisotoper_new(&options, &deisotoper, error));
    pk_status status = keep_ions(deisotoper, spectrum, arena, found, error);
    pk_deisotoper_free(deisotoper);
    return status;
}

static pk_status keep_peaks(pk_picker *picker, pk_points points, pk_arena *arena, pk_fitted_spectrum *found,
                            pk_error *error)
{
    const pk_peak *picked;
    size_t count;
    PK_TRY(pk_pick(picker, points.mz, points.intensity, points.count, &picked, &count, error));
    pk_peak *peaks = PK_TAKE(arena, pk_peak, count);
    if (!peaks)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        peaks[i] = picked[i];
    found->peaks = peaks;
    return pk_fit_of_peaks(picker, arena, &found->fit, error);
}

static pk_status fit_peaks(pk_points points, const pk_fit_settings *settings, pk_arena *arena,
                           pk_fitted_spectrum *found, pk_error *error)
{
    pk_pick_options options;
    pk_pick_options_init(&options);
    options.min_snr = pk_least_snr(settings);
    options.fwhm = settings->width;
    pk_picker *picker;
    PK_TRY(pk_picker_new(&options, &picker, error));
    pk_status status = keep_peaks(picker, points, arena, found, error);
    pk_picker_free(picker);
    return status;
}

pk_status pk_fit_spectrum(const pk_spectrum *spectrum, const pk_fit_settings *settings, pk_arena *arena,
                          pk_fitted_spectrum *found, pk_error *error)
{
    *found = (pk_fitted_spectrum){0};
    if (settings->kind == PK_FIT_IONS)
        return fit_ions(spectrum, settings, arena, found, error);
    if (settings->kind == PK_FIT_PEAKS && spectrum->representation != PK_CENTROID)
        return fit_peaks((pk_points){spectrum->mz, spectrum->intensity, spectrum->count}, settings, arena,
                         found, error);
    return PK_OK;
}
