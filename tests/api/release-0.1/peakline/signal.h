/* Smoothing and baselines of profile spectra. In both functions `mz` ascends and may be unevenly spaced, and
 * `result` has room for `count` values and may be `intensity` itself.  */
#ifndef PEAKLINE_SIGNAL_H
#define PEAKLINE_SIGNAL_H

#include "peakline/base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum pk_smooth_method {
    PK_SMOOTH_GAUSSIAN = 0, /* keeps the area */
    PK_SMOOTH_SAVITZKY_GOLAY,
    PK_SMOOTH_LOWESS,
} pk_smooth_method;

typedef struct pk_smooth_options {
    pk_smooth_method method;
    pk_tolerance width; /* the Gaussian's FWHM, or the whole window; 0 to follow the estimated peak width */
    int order;          /* of the Savitzky-Golay polynomial, up to 6 */
    int iterations;     /* of lowess's reweighting against spikes, up to 10 */
    uint64_t reserved[8];
} pk_smooth_options;

PK_API void pk_smooth_options_init(pk_smooth_options *options);
PK_API pk_status pk_smooth(const pk_smooth_options *options, const double *mz, const double *intensity,
                           size_t count, double *result, pk_error *error);

typedef enum pk_baseline_method {
    PK_BASELINE_TOP_HAT = 0,
    PK_BASELINE_SNIP,
    PK_BASELINE_QUANTILE,
} pk_baseline_method;

typedef struct pk_baseline_options {
    pk_baseline_method method;
    pk_tolerance width; /* of the whole window; 0 to follow the estimated peak width */
    double quantile;    /* from 0 to 1, for that method */
    uint64_t reserved[8];
} pk_baseline_options;

PK_API void pk_baseline_options_init(pk_baseline_options *options);
/* The result is the intensity less its baseline. */
PK_API pk_status pk_subtract_baseline(const pk_baseline_options *options, const double *mz,
                                      const double *intensity, size_t count, double *result, pk_error *error);

#ifdef __cplusplus
}
#endif

#endif
