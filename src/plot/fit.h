/* The peaks or ions found in a spectrum, as curves to lay over it: the baseline, each part, their sum and the
 * residual. An ion is drawn as listed: the averagine pattern of its m/z, charge and intensity. */
#ifndef PK_PLOT_FIT_H
#define PK_PLOT_FIT_H

#include "peakline/deisotope.h"
#include "plot/draw/reduce.h"
#include "signal/pick/curve.h"

/* One picked peak, or one isotope pattern. */
typedef struct pk_fit_part {
    const pk_placed_curve *profiles; /* ascending, in m/z and intensity; on centroids, draw these as sticks */
    size_t profile_count;
    pk_range span;   /* it is 0 outside */
    double apex_mz;  /* of the tallest peak: */
    double apex_top; /* there the part, with the baseline, is this high */
} pk_fit_part;

typedef struct pk_fit {
    const pk_fit_part *parts; /* in the order of the peaks or ions */
    size_t part_count;
    pk_points baseline; /* it runs straight between these; none for a baseline of 0 */
} pk_fit;

/* Call these straight after pk_deisotope or pk_pick, with what that took and gave. All memory comes from the
 * arena, and the fit borrows nothing. */
pk_status pk_fit_of_ions(const pk_deisotoper *deisotoper, const pk_deisotope_input *input, pk_arena *arena,
                         pk_fit *fit, pk_error *error);
pk_status pk_fit_of_peaks(const pk_picker *picker, pk_points points, const pk_peak *peaks, size_t count,
                          pk_arena *arena, pk_fit *fit, pk_error *error);

/* A curve is named by the number of a part, or by one of these. Every curve stands on the baseline. */
#define PK_FIT_SUM SIZE_MAX
#define PK_FIT_BASELINE (SIZE_MAX - 1)

/* `mz` ascends. */
void pk_fit_evaluate(const pk_fit *fit, size_t curve, const double *mz, size_t count, double *values);

/* A smooth line over the finite range, for a picture of so many columns, that hits every apex. A part's line
 * keeps to its span, and is empty if that lies outside. The arrays come from the arena. */
pk_status pk_fit_trace(const pk_fit *fit, size_t curve, pk_range range, size_t columns, pk_arena *arena,
                       pk_points *line, pk_error *error);

/* The points less the sum, reduced as by pk_reduce_line. */
pk_status pk_fit_residual(const pk_fit *fit, pk_points points, pk_range range, size_t columns,
                          pk_arena *arena, pk_points *line, pk_error *error);

#endif
