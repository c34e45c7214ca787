#include "run/figures/shown_molecules.h"

#include "deisotope/request.h"
#include "run/messages.h"
#include "run/signal/replicates.h"

#include <stdlib.h>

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

static int by_intensity(const void *a, const void *b)
{
    const pk_molecule *left = a, *right = b;
    return left->intensity != right->intensity
               ? (left->intensity < right->intensity) - (left->intensity > right->intensity)
               : (left->mass > right->mass) - (left->mass < right->mass);
}

pk_status pk_load_molecules(pk_subject *shown, pk_shown_molecules *loaded, pk_error *error)
{
    const pk_figure_options *wanted = shown->wanted;
    const pk_fit_settings *fit = &wanted->fit;
    pk_spectrum *spectrum;
    PK_TRY(read_points(shown, loaded, &spectrum, error));
    pk_deconvolve_options options = {
        .ions = pk_deisotope_options_of(PK_DEISOTOPE_NNLS, fit->charge, NAN, fit->q_value, fit->width),
        .mass = wanted->mass};
    pk_choose_chemistry(&options.ions, fit->chemistry);
    PK_TRY(pk_deconvolver_new(&options, &loaded->deconvolver, error));
    pk_deisotope_input input = pk_deisotope_input_of(spectrum);
    pk_status status = pk_deconvolve(loaded->deconvolver, &input, &loaded->result, error);
    if (status == PK_ERROR_DATA)
        pk_error_prefix(error, "%s: %s", shown->inputs[0], loaded->origin.text);
    PK_TRY(status);

    const pk_molecule_list *found = &loaded->result->molecules;
    pk_molecule *molecules = PK_TAKE(&shown->arena, pk_molecule, found->count + 1);
    if (!molecules)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < found->count; i++)
        molecules[i] = found->items[i];
    qsort(molecules, found->count, sizeof *molecules, by_intensity);
    loaded->view = (pk_molecule_view){.points = {spectrum->mz, spectrum->intensity, spectrum->count},
                                      .is_centroided = spectrum->representation == PK_CENTROID,
                                      .polarity = spectrum->polarity,
                                      .molecules = molecules,
                                      .count = found->count,
                                      .mz = wanted->mz,
                                      .mass = wanted->mass};
    return pk_deconvolved_spectrum(loaded->deconvolver, &loaded->view.mass_spectrum, error);
}

void pk_free_shown_molecules(pk_shown_molecules *loaded)
{
    pk_free_shown_spectrum(&loaded->single);
    pk_spectrum_free(&loaded->sum);
    pk_deconvolver_free(loaded->deconvolver);
}
