/* One spectrum of a file, fitted. */
#ifndef CLI_FIGURES_SHOWN_SPECTRUM_H
#define CLI_FIGURES_SHOWN_SPECTRUM_H

#include "figures/subject.h"
#include "io/spectra/reader.h"
#include "plot/spectrum_figure.h"

/* A zeroed struct may be freed. */
typedef struct shown_spectrum {
    pk_reader *reader;
    pk_spectrum *spectrum;
    pk_fitted_spectrum found;
    pk_spectrum_view view;
} shown_spectrum;

pk_status load_spectrum(subject *shown, shown_spectrum *loaded, pk_error *error);
void free_shown_spectrum(shown_spectrum *loaded);

#endif
