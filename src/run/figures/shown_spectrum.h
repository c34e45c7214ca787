/* One spectrum of a file, fitted. */
#ifndef PK_RUN_FIGURES_SHOWN_SPECTRUM_H
#define PK_RUN_FIGURES_SHOWN_SPECTRUM_H

#include "io/spectra/reader.h"
#include "plot/spectrum_figure.h"
#include "run/figures/subject.h"

/* A zeroed struct may be freed. */
typedef struct pk_shown_spectrum {
    pk_reader *reader;
    pk_spectrum *spectrum;
    pk_fitted_spectrum found;
    pk_spectrum_view view;
} pk_shown_spectrum;

pk_status pk_load_spectrum(pk_subject *shown, pk_shown_spectrum *loaded, pk_error *error);
void pk_free_shown_spectrum(pk_shown_spectrum *loaded);

#endif
