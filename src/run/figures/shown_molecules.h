/* One spectrum of a file, or the sum of a time range, deconvolved. */
#ifndef PK_RUN_FIGURES_SHOWN_MOLECULES_H
#define PK_RUN_FIGURES_SHOWN_MOLECULES_H

#include "plot/molecules/fitted_molecules.h"
#include "run/figures/shown_spectrum.h"

/* A zeroed struct may be freed. */
typedef struct pk_shown_molecules {
    pk_shown_spectrum single;
    pk_spectrum sum;
    pk_phrase origin; /* such as "spectrum 3" */
    pk_fitted_molecules found;
} pk_shown_molecules;

pk_status pk_load_molecules(pk_subject *shown, pk_shown_molecules *loaded, pk_error *error);
void pk_free_shown_molecules(pk_shown_molecules *loaded);

#endif
