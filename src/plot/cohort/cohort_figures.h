/* The figures of a cohort: its classes' spectra, a heat map, principal components and replicate precision. */
#ifndef PK_PLOT_COHORT_COHORT_FIGURES_H
#define PK_PLOT_COHORT_COHORT_FIGURES_H

#include "core/model/range.h"
#include "plot/draw/canvas.h"
#include "signal/points.h"

enum { PK_MOST_CLASS_SPECTRA = 12, PK_COMPONENTS = 3 };

typedef struct pk_drawn_class {
    const char *name;
    size_t spectra, flagged;
    size_t averaged; /* the spectra in `mean`, which only the first classes have */
    pk_points mean;
} pk_drawn_class;

typedef struct pk_drawn_sample {
    size_t class_number;
    bool is_flagged;
    const char *name;
} pk_drawn_sample;

typedef struct pk_drawn_set {
    size_t class_number;
    double cv; /* the median of its strongest ions, as a share */
} pk_drawn_set;

typedef struct pk_cohort_view {
    pk_drawn_class *classes; /* at least one */
    size_t class_count;
    pk_range mz;
    bool is_centroided;

    pk_drawn_sample *samples; /* class by class */
    size_t sample_count;
    double *scores, shares[PK_COMPONENTS]; /* component by component */

    size_t marker_count;
    double *marker_mz;
    float *deviations; /* marker by marker: each sample's distance from the mean, in standard deviations */

    pk_drawn_set *sets; /* of replicates, class by class */
    size_t set_count;
    size_t ranks;
    double (
        *cv_by_rank)[3]; /* the quartiles over the sets of the CV of their strongest ion, their second, ... */
} pk_cohort_view;

pk_figure pk_class_spectra_figure(const pk_cohort_view *view);
pk_figure pk_heat_map_figure(const pk_cohort_view *view);
pk_figure pk_components_figure(const pk_cohort_view *view);
pk_figure pk_precision_figure(const pk_cohort_view *view);

#endif
