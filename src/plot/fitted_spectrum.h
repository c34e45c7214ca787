/* A spectrum picked or deisotoped as the commands do it, with the curves to draw. */
#ifndef PK_PLOT_FITTED_SPECTRUM_H
#define PK_PLOT_FITTED_SPECTRUM_H

#include "chem/chemistry.h"
#include "core/model/spectrum.h"
#include "plot/fit_lines.h"

typedef enum pk_fit_kind { PK_FIT_IONS, PK_FIT_MOLECULES, PK_FIT_PEAKS, PK_FIT_NOTHING } pk_fit_kind;
#define PK_FIT_METHODS "nnls|lad|subtractive"

typedef struct pk_fit_settings {
    int kind;           /* as pk_fit_kind */
    int method;         /* as pk_deisotope_method */
    double snr;         /* NAN for the usual one */
    double q_value;     /* of ions; NAN or 0 for the usual one */
    pk_range charge;    /* an infinite end is left to the deisotoper */
    pk_tolerance width; /* 0: estimated */
    pk_chemistry_choice chemistry;
} pk_fit_settings;

/* Without a fit, all is zero. */
typedef struct pk_fitted_spectrum {
    pk_fit fit;
    const pk_ion *ions; /* one of these two has an entry for each part of the fit */
    const pk_peak *peaks;
    pk_peak_shape shape; /* at the middle ion, if there are ions */
} pk_fitted_spectrum;

/* The least signal-to-noise ratio that the settings stand for. */
double pk_least_snr(const pk_fit_settings *settings);

/* Centroids get no fit of peaks, and molecules are left to the deconvolver. All memory comes from the arena,
 * and the result borrows nothing. */
pk_status pk_fit_spectrum(const pk_spectrum *spectrum, const pk_fit_settings *settings, pk_arena *arena,
                          pk_fitted_spectrum *found, pk_error *error);

#endif
