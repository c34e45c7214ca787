/* A profile spectrum with its peak shape, baseline and noise: the one estimate that the picker and the
 * deisotoper both start from.
 *
 * In order: detector faults are repaired (grid/repair.h), the peak shape is estimated along m/z (shape/), the
 * points are resampled to a grid on which all peaks are equally wide (grid/), and baseline and noise are
 * estimated there (noise/). */
#ifndef PK_SIGNAL_PROFILE_H
#define PK_SIGNAL_PROFILE_H

#include "signal/noise/background.h"

typedef struct pk_profile {
    pk_points points;          /* with the detector's faults mended */
    const double *uncorrected; /* their intensities before a baseline was taken off; NULL if none was */
    pk_shape_trend trend;
    double sampling_error; /* by which interpolation may change a peak, as a share of it */

    pk_grid grid; /* without the baseline */
    pk_background background;
} pk_profile;

/* Sets all but grid and background. `points` has no m/z below 1, and is not empty. An `fwhm` of 0 is
 * estimated. Memory comes from the arena. */
pk_status pk_measure_profile(pk_points points, pk_tolerance fwhm, pk_arena *arena, pk_profile *profile,
                             pk_error *error);

/* Sets those two. With `may_pack`, a grid that holds only islands is packed. */
pk_status pk_resample_profile(pk_profile *profile, bool may_pack, pk_arena *arena, pk_error *error);

#endif
