#include "run/figures/shown_molecules.h"

#include "run/messages.h"
#include "run/signal/replicates.h"

static pk_status read_points(pk_subject *shown, pk_shown_molecules *loaded, pk_spectrum **spectrum,
                             pk_error *error)
{
    const pk_figure_options *wanted = shown->wanted;
    if (!pk_find_setting(shown->job, "rt")->text) {
        PK_TRY(pk_load_spectrum(shown, &loaded->single, error));
        *spectrum = loaded->single.spectrum;
        size_t all = pk_reader_run(loaded->single.reader)->declared_spectra;
        loaded->origin =
            pk_say("spectrum %zu%s", (*spectrum)->index, all > 1 ? pk_say(" of %zu", all).text : "");
        return PK_OK;
    }
    if (pk_find_setting(shown->job, "spectrum")->text)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "give `spectrum` or `rt`, not both");
    size_t scans;
    *spectrum = &loaded->sum;
    PK_TRY(pk_sum_time_range(shown->job, shown->inputs[0], wanted->rt, wanted->ms_level, *spectrum, &scans,
                             error));
    if (wanted->polarity != PK_POLARITY_UNKNOWN)
        loaded->sum.polarity = (pk_polarity)wanted->polarity;
    loaded->origin = pk_say("the sum of %zu scan%s", scans, pk_plural(scans));
    return PK_OK;
}

pk_status pk_load_molecules(pk_subject *shown, pk_shown_molecules *loaded, pk_error *error)
{
    const pk_figure_options *wanted = shown->wanted;
    pk_spectrum *spectrum;
    PK_TRY(read_points(shown, loaded, &spectrum, error));
    pk_status status =
        pk_fit_molecules(spectrum, &wanted->fit, wanted->mass, &shown->arena, &loaded->found, error);
    if (status == PK_ERROR_DATA)
        pk_error_prefix(error, "%s: %s", shown->inputs[0], loaded->origin.text);
    loaded->found.view.mz = wanted->mz;
    return status;
}

void pk_free_shown_molecules(pk_shown_molecules *loaded)
{
    pk_free_shown_spectrum(&loaded->single);
    pk_spectrum_free(&loaded->sum);
    pk_deconvolver_free(loaded->found.deconvolver);
}
