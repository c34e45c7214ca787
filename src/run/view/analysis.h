/* The spectra on show and their fits, kept from one request to the next so that a zoom repeats neither. */
#ifndef PK_RUN_VIEW_ANALYSIS_H
#define PK_RUN_VIEW_ANALYSIS_H

#include "plot/fitted_spectrum.h"
#include "run/view/run.h"

/* A zeroed struct is empty. */
typedef struct pk_view_analysis {
    const pk_view_run *run;
    size_t index;
    uint64_t last_use;
    pk_view_scan scan;
    pk_points drawn; /* the scan's points, with zeros put back beside the gaps of a profile */
    pk_arena scan_arena;

    bool is_fitted; /* with these settings */
    pk_fit_settings settings;
    pk_fitted_spectrum found;
    struct pk_fitted_molecules *molecules; /* NULL for the other kinds of fit */
    pk_arena fit_arena;
} pk_view_analysis;

/* The page shows one spectrum and up to six pinned ones. */
enum { PK_VIEW_KEPT_SPECTRA = 7 };

/* A zeroed struct is empty. */
typedef struct pk_view_analyses {
    pk_view_analysis kept[PK_VIEW_KEPT_SPECTRA];
    uint64_t uses;
} pk_view_analyses;

/* Finds the spectrum, or loads it in place of the one that was used longest ago. */
pk_status pk_view_analysis_open(pk_view_analyses *all, pk_view_run *run, size_t index,
                                pk_view_analysis **opened, pk_error *error);
/* Fits the open spectrum as `pick`, `deisotope` or `deconvolve` would. Picking centroids finds nothing. */
pk_status pk_view_analysis_fit(pk_view_analysis *analysis, const pk_fit_settings *settings, pk_error *error);
void pk_view_analyses_free(pk_view_analyses *all);

#endif
