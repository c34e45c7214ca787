/* Deisotoping, from a spectrum's points to its ions. A profile is picked first. Among the peaks, peaks/
 * selects the isotope patterns with the best odds against chance. Where peaks are too wide for that,
 * templates/ fits the profile itself, and series/ measures unresolved envelopes and finds their
 * charges. subtractive/ is another way to select, and is judged by the same odds. docs/deisotoping.md states
 * the model. */
#ifndef PK_DEISOTOPE_FIND_IONS_H
#define PK_DEISOTOPE_FIND_IONS_H

#include "deisotope/peaks/model.h"
#include "deisotope/series/series.h"
#include "deisotope/subtractive/subtractive.h"
#include "signal/pick/boxing.h"

/* Tables and memory that are kept from one spectrum to the next. A zeroed struct is ready. */
typedef struct pk_ion_workspace {
    pk_peak_tables tables;
    pk_subtractive subtractive;
    pk_picked_peaks picked;
} pk_ion_workspace;

void pk_ion_workspace_free(pk_ion_workspace *workspace);

typedef struct pk_ion_finder {
    pk_ion_search search; /* its trend is set here */
    const pk_deisotope_options *options;
    const pk_replicates *replicates;
    pk_ion_workspace *workspace;
    pk_ion_list *ions;

    pk_profile profile;    /* without points for a peak list */
    pk_peak_model peaks;   /* as estimated here */
    pk_series_list series; /* starts zeroed */
    double least_peak_snr; /* below it, the list's peaks are not sure enough to stand alone */
} pk_ion_finder;

/* Adds the patterns of any charge, each with its error probability as its q-value, and finds the series.
 * `points` has no m/z below 1. */
pk_status pk_find_ions(pk_ion_finder *finder, pk_points points, bool is_peak_list, pk_error *error);

#endif
