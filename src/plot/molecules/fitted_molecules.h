/* A spectrum deconvolved as the command does it, with what there is to draw. */
#ifndef PK_PLOT_MOLECULES_FITTED_MOLECULES_H
#define PK_PLOT_MOLECULES_FITTED_MOLECULES_H

#include "deconvolve/deconvolve.h"
#include "plot/fitted_spectrum.h"
#include "plot/molecules/molecule_view.h"

/* A zeroed struct is empty. Free its deconvolver. */
typedef struct pk_fitted_molecules {
    pk_deconvolver *deconvolver;
    const pk_deconvolution *result;
    pk_molecule_view view;
} pk_fitted_molecules;

/* Lists those within `mass`. The view borrows from the spectrum, the deconvolver and the arena. */
pk_status pk_fit_molecules(const pk_spectrum *spectrum, const pk_fit_settings *settings, pk_range mass,
                           pk_arena *arena, pk_fitted_molecules *found, pk_error *error);

#endif
