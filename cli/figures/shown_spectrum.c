#include "figures/shown_spectrum.h"

#include "options.h"
#include "stream.h"

#include <math.h>

static pk_status find_spectrum(const subject *shown, shown_spectrum *loaded, pk_error *error)
{
    size_t index = (size_t)shown->wanted->spectrum;
    bool is_named = find_setting(shown->call, "spectrum")->text;
    PK_TRY(pk_reader_open(shown->inputs[0], &loaded->reader, error));
    /* A pipe cannot seek, and is read up to the spectrum. */
    pk_status status = index && pk_reader_seek(loaded->reader, index, NULL) == PK_END ? PK_END : PK_OK;
    while (status == PK_OK && (status = pk_reader_read(loaded->reader, &loaded->spectrum, error)) == PK_OK)
        if (is_named ? loaded->spectrum->index == index : loaded->spectrum->ms_level > 0)
            break;
    const char *name = pk_reader_run(loaded->reader)->name;
    if (status == PK_END && !is_named)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: holds no mass spectrum", name);
    if (status == PK_END)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: there is no spectrum %zu; they count from 0", name, index);
    PK_TRY(status);
    if (!loaded->spectrum->ms_level)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: spectrum %zu is no mass spectrum", name, index);
    report_reader_warning(shown->call, loaded->reader);
    return PK_OK;
}

static pk_status keep_ions(subject *shown, pk_deisotoper *deisotoper, shown_spectrum *loaded, pk_error *error)
{
    const pk_spectrum *spectrum = loaded->spectrum;
    pk_deisotope_input input = {.mz = spectrum->mz,
                                .intensity = spectrum->intensity,
                                .count = spectrum->count,
                                .representation = spectrum->representation,
                                .polarity = spectrum->polarity,
                                .precursor_charge = spectrum->ms_level > 1 ? spectrum->precursor.charge : 0};
    PK_TRY(pk_deisotope(deisotoper, &input, error));
    size_t count = pk_deisotoper_count(deisotoper);
    pk_ion *ions = PK_TAKE(&shown->arena, pk_ion, count);
    if (!ions)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        ions[i] = *pk_deisotoper_ion(deisotoper, i);
    if (count)
        loaded->shape =
            summarise_shape(pk_deisotoper_shape(deisotoper, ions[count / 2].mz), ions[count / 2].mz);
    loaded->view.ions = ions;
    return pk_fit_of_ions(deisotoper, &input, &shown->arena, &loaded->fit, error);
}

static pk_status fit_ions(subject *shown, shown_spectrum *loaded, pk_error *error)
{
    const figure_options *wanted = shown->wanted;
    pk_deisotope_options options;
    pk_deisotope_options_init(&options);
    options.method = (pk_deisotope_method)wanted->method;
    options.min_charge = (int)pk_max(wanted->charge.low, 1);
    options.max_charge = isfinite(wanted->charge.high) ? (int)wanted->charge.high : 0;
    loaded->least_snr = options.min_snr = isnan(wanted->snr) ? options.min_snr : wanted->snr;
    options.fwhm = wanted->width;
    pk_deisotoper *deisotoper;
    PK_TRY(pk_deisotoper_new(&options, &deisotoper, error));
    pk_status status = keep_ions(shown, deisotoper, loaded, error);
    pk_deisotoper_free(deisotoper);
    return status;
}

static pk_status fit_peaks(subject *shown, shown_spectrum *loaded, pk_error *error)
{
    pk_pick_options options;
    pk_pick_options_init(&options);
    loaded->least_snr = options.snr = isnan(shown->wanted->snr) ? options.snr : shown->wanted->snr;
    options.width = shown->wanted->width;
    pk_picker *picker;
    PK_TRY(pk_picker_new(&options, &picker, error));
    pk_points points = loaded->view.points;
    const pk_peak *peaks;
    size_t count;
    pk_status status = pk_pick(picker, points.mz, points.intensity, points.count, &peaks, &count, error);
    if (status == PK_OK)
        status = pk_fit_of_peaks(picker, points, peaks, count, &shown->arena, &loaded->fit, error);
    pk_picker_free(picker);
    return status;
}

pk_status load_spectrum(subject *shown, shown_spectrum *loaded, pk_error *error)
{
    const figure_options *wanted = shown->wanted;
    PK_TRY(find_spectrum(shown, loaded, error));
    pk_spectrum *spectrum = loaded->spectrum;
    if (wanted->polarity != PK_POLARITY_UNKNOWN)
        spectrum->polarity = (pk_polarity)wanted->polarity;
    loaded->view = (pk_spectrum_view){{spectrum->mz, spectrum->intensity, spectrum->count},
                                      spectrum->representation == PK_CENTROID,
                                      spectrum->polarity,
                                      .mz = wanted->mz};
    if (wanted->fit == FIT_NONE || (wanted->fit == FIT_PEAKS && loaded->view.is_centroided))
        return PK_OK;
    loaded->view.fit = &loaded->fit;
    pk_status status = (wanted->fit == FIT_IONS ? fit_ions : fit_peaks)(shown, loaded, error);
    if (status == PK_ERROR_DATA)
        pk_error_prefix(error, "%s: spectrum %zu", shown->inputs[0], spectrum->index);
    return status;
}

void free_shown_spectrum(shown_spectrum *loaded)
{
    pk_reader_close(loaded->reader);
}
