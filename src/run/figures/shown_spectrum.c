#include "run/figures/shown_spectrum.h"

#include "run/content.h"
#include "run/job.h"
#include "run/messages.h"
#include "run/stream.h"

/* A pipe could not be looked at beforehand, and a table of features would pass for a spectrum. */
static pk_status open_spectra(const pk_subject *shown, pk_reader **reader, pk_error *error)
{
    if (shown->wanted->kind >= 0)
        return pk_reader_open(shown->inputs[0], reader, error);
    pk_content input;
    pk_status status = pk_open_content(shown->inputs[0], false, &input, error);
    if (status == PK_OK && input.kind == PK_CONTENT_MATCHES)
        status = PK_FAIL(error, PK_ERROR_DATA, "%s: holds identifications, not spectra", input.name);
    if (status == PK_OK && input.kind == PK_CONTENT_FEATURES)
        status = PK_FAIL(error, PK_ERROR_DATA, "%s: holds features, not spectra; give `kind` %s", input.name,
                         shown->is_report ? "runs" : "map");
    *reader = input.reader;
    input.reader = NULL;
    pk_free_content(&input);
    return status;
}

static pk_status find_spectrum(const pk_subject *shown, pk_shown_spectrum *loaded, pk_error *error)
{
    size_t index = (size_t)shown->wanted->spectrum;
    bool is_named = pk_find_setting(shown->job, "spectrum")->text;
    PK_TRY(open_spectra(shown, &loaded->reader, error));
    /* A pipe cannot seek, and is read up to the spectrum. */
    pk_status status = index && pk_reader_seek(loaded->reader, index, NULL) == PK_END ? PK_END : PK_OK;
    while (status == PK_OK && (status = pk_reader_read(loaded->reader, &loaded->spectrum, error)) == PK_OK)
        if (is_named ? loaded->spectrum->index == index : loaded->spectrum->ms_level > 0)
            break;
    const char *name = pk_reader_run(loaded->reader)->name;
    if (status == PK_END && !is_named)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: holds no mass spectrum", name);
    if (status == PK_END)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: there is no spectrum %zu; `spectrum` counts from 0", name,
                       index);
    PK_TRY(status);
    if (!loaded->spectrum->ms_level)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: spectrum %zu: it is not a mass spectrum; choose another with `spectrum`", name,
                       index);
    size_t all = pk_reader_run(loaded->reader)->declared_spectra;
    if (shown->is_report && !is_named && all > 1)
        pk_job_note(shown->job, "%s: this is the first of %zu spectra; `kind` cohort reports on them all",
                    name, all);
    pk_pass_on_reader_warning(shown->job, loaded->reader);
    return PK_OK;
}

pk_status pk_load_spectrum(pk_subject *shown, pk_shown_spectrum *loaded, pk_error *error)
{
    const pk_figure_options *wanted = shown->wanted;
    PK_TRY(find_spectrum(shown, loaded, error));
    pk_spectrum *spectrum = loaded->spectrum;
    if (shown->is_list)
        spectrum->representation = PK_CENTROID;
    if (wanted->polarity != PK_POLARITY_UNKNOWN)
        spectrum->polarity = (pk_polarity)wanted->polarity;
    pk_fit_settings settings = wanted->fit;
    if (shown->is_deisotoped && !pk_find_setting(shown->job, "fit")->text)
        settings.kind = PK_FIT_NOTHING;
    pk_fitted_spectrum *found = &loaded->found;
    pk_status status = pk_fit_spectrum(spectrum, &settings, &shown->arena, found, error);
    if (status == PK_ERROR_DATA)
        pk_error_prefix(error, "%s: spectrum %zu", pk_reader_run(loaded->reader)->name, spectrum->index);
    loaded->view = (pk_spectrum_view){.points = {spectrum->mz, spectrum->intensity, spectrum->count},
                                      .is_centroided = spectrum->representation == PK_CENTROID,
                                      .polarity = spectrum->polarity,
                                      .mz = wanted->mz,
                                      .fit = found->ions || found->peaks ? &found->fit : NULL,
                                      .ions = found->ions};
    return status;
}

void pk_free_shown_spectrum(pk_shown_spectrum *loaded)
{
    pk_reader_close(loaded->reader);
}
