/* The elution profile of a feature, and its fit to a chromatogram. */
#ifndef PK_QUANTIFY_FEATURES_ELUTION_H
#define PK_QUANTIFY_FEATURES_ELUTION_H

#include "core/model/range.h"

typedef enum pk_elution_model { PK_BI_GAUSSIAN, PK_ELUTION_EMG } pk_elution_model;
#define PK_ELUTION_MODELS "bigaussian|emg"

typedef struct pk_elution {
    pk_elution_model model;
    /* A bi-Gaussian has `rise` and `fall` as the sigmas of its two sides. An EMG is a Gaussian of this
     * height, centre and sigma `rise`, smeared by a tail with the time constant `fall`. */
    double height, centre, rise, fall;
} pk_elution;

typedef struct pk_elution_metrics {
    double apex, fwhm, area;
} pk_elution_metrics;

double pk_elution_at(const pk_elution *peak, double rt);
pk_elution_metrics pk_elution_metrics_of(const pk_elution *peak);

typedef struct pk_chromatogram {
    const double *rt, *height;
    /* One over the error; negative where `height` is only an upper bound, and 0 for no data. */
    const double *weight;
    size_t count;
    double typical_fwhm; /* of the run; it settles what a few points leave open */
} pk_chromatogram;

/* Fits one peak, and returns the weighted sum of squares. Some height must be above 0 and measured. */
double pk_fit_elution(const pk_chromatogram *data, pk_elution_model model, pk_elution *peak);

/* Whether the chromatogram is clearly two peaks with no deep valley between them, rather than one with a
 * tail. If so, they are in `pair`, the higher first. */
bool pk_split_elution(const pk_chromatogram *data, pk_elution pair[2]);

#endif
