/* What a pk_fit holds. fit.c builds it from the deisotoper's or the picker's own estimates, levels.c brings
 * their baseline and noise from the grid to m/z, and values.c evaluates it. */
#ifndef PK_DEISOTOPE_FIT_FIT_H
#define PK_DEISOTOPE_FIT_FIT_H

#include "peakline/fit.h"
#include "signal/pick/curve.h"
#include "signal/profile.h"

/* One picked peak, or one isotope pattern. */
typedef struct pk_fit_part {
    const pk_placed_curve *profiles; /* ascending, in m/z and intensity; on centroids, draw these as sticks */
    size_t profile_count;
    pk_range span;   /* it is 0 outside */
    double apex_mz;  /* of the tallest peak: */
    double apex_top; /* there the part, with the baseline, is this high */
} pk_fit_part;

struct pk_fit {
    const pk_fit_part *parts; /* in the order of the peaks or ions */
    size_t part_count;
    pk_points baseline, noise; /* each runs straight between its points; none stand for 0 */
    bool is_centroided;
};

/* pk_deisotoper_fit and pk_picker_fit, with all memory from the arena. */
pk_status pk_fit_of_ions(const pk_deisotoper *deisotoper, const pk_deisotope_input *input, pk_arena *arena,
                         pk_fit *fit, pk_error *error);
pk_status pk_fit_of_peaks(const pk_picker *picker, pk_arena *arena, pk_fit *fit, pk_error *error);

/* A fit of the one part, or of none for PK_FIT_BASELINE; the same for PK_FIT_SUM. It borrows from `fit`. */
pk_fit pk_parts_of_curve(const pk_fit *fit, size_t curve);
/* What pk_fit_residual subtracts. */
void pk_fit_expected(const pk_fit *fit, const double *mz, size_t count, double *values);

#endif
