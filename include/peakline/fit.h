/* How the ions or peaks that were found explain their spectrum: its baseline and noise as they were
 * estimated, a curve for each ion or peak, and the residual.
 *
 *     pk_deisotope(deisotoper, &input, &error);
 *     pk_deisotoper_fit(deisotoper, &input, &fit, &error);
 *     pk_fit_evaluate(fit, PK_FIT_BASELINE, input.mz, input.count, baseline);
 *     pk_fit_residual(fit, input.mz, input.intensity, input.count, residual);
 *     pk_fit_free(fit);
 */
#ifndef PEAKLINE_FIT_H
#define PEAKLINE_FIT_H

#include "peakline/deisotope.h"
#include "peakline/pick.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pk_fit pk_fit;

/* These are about the last spectrum, whose arrays must still be there; `input` is what pk_deisotope took. The
 * fit borrows nothing, and any number of threads may read it. Free it with pk_fit_free. Before the first
 * spectrum, and after one that failed, it is empty. */
PK_API pk_status pk_deisotoper_fit(const pk_deisotoper *deisotoper, const pk_deisotope_input *input,
                                   pk_fit **fit, pk_error *error);
PK_API pk_status pk_picker_fit(const pk_picker *picker, pk_fit **fit, pk_error *error);
PK_API void pk_fit_free(pk_fit *fit);

/* A curve is the index of an ion or a peak, or one of these. All but the noise stand on the baseline, which
 * is 0 for centroids. An ion's curve is the isotope pattern of its listed m/z, charge and intensity. */
#define PK_FIT_SUM SIZE_MAX
#define PK_FIT_BASELINE (SIZE_MAX - 1)
#define PK_FIT_NOISE                                                                                         \
    (SIZE_MAX - 2) /* a standard deviation, of a centroid or over a third of a peak's width */

/* In both, `mz` ascends, and the result is the caller's, with room for `count` values. */
PK_API void pk_fit_evaluate(const pk_fit *fit, size_t curve, const double *mz, size_t count, double *values);
/* The intensities less the sum. Among centroids, each isotope peak goes whole to the nearest. `residual` must
 * not overlap `intensity`. */
PK_API void pk_fit_residual(const pk_fit *fit, const double *mz, const double *intensity, size_t count,
                            double *residual);

#ifdef __cplusplus
}
#endif

#endif
