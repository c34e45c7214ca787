#include "plot/molecules/fitted_molecules.h"

#include "deisotope/request.h"

#include <stdlib.h>

static int by_intensity(const void *a, const void *b)
{
    const pk_molecule *left = a, *right = b;
    return left->intensity != right->intensity
               ? (left->intensity < right->intensity) - (left->intensity > right->intensity)
               : (left->mass > right->mass) - (left->mass < right->mass);
}

pk_status pk_fit_molecules(const pk_spectrum *spectrum, const pk_fit_settings *settings, pk_range mass,
                           pk_arena *arena, pk_fitted_molecules *found, pk_error *error)
{
    pk_deconvolve_options options = {.ions = pk_deisotope_options_of(PK_DEISOTOPE_NNLS, settings->charge, NAN,
                                                                     settings->q_value, settings->width),
                                     .mass = mass};
    pk_choose_chemistry(&options.ions, settings->chemistry);
    PK_TRY(pk_deconvolver_new(&options, &found->deconvolver, error));
    pk_deisotope_input input = pk_deisotope_input_of(spectrum);
    PK_TRY(pk_deconvolve(found->deconvolver, &input, &found->result, error));

    const pk_molecule_list *list = &found->result->molecules;
    pk_molecule *molecules = PK_TAKE(arena, pk_molecule, list->count + 1);
    if (!molecules)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < list->count; i++)
        molecules[i] = list->items[i];
    qsort(molecules, list->count, sizeof *molecules, by_intensity);
    found->view = (pk_molecule_view){.points = {spectrum->mz, spectrum->intensity, spectrum->count},
                                     .is_centroided = spectrum->representation == PK_CENTROID,
                                     .polarity = spectrum->polarity,
                                     .molecules = molecules,
                                     .count = list->count,
                                     .mz = {-INFINITY, INFINITY},
                                     .mass = mass};
    return pk_deconvolved_spectrum(found->deconvolver, &found->view.mass_spectrum, error);
}
