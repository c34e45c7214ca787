/* Least squares on a sum of peaks, with a penalty for leaving the start (Lange et al. 2006, eq. 4). */
#ifndef PK_SIGNAL_PICK_SUM_FIT_H
#define PK_SIGNAL_PICK_SUM_FIT_H

#include "signal/pick/box.h"

enum {
    PK_SUM_PEAKS = 8,
    PK_SUM_APART = 9,                  /* cells; peaks further apart need no common fit */
    PK_SUM_FLANK = 4,                  /* cells beyond the outer peaks */
    PK_SUM_CELLS = 5 * PK_CURVE_BLOCK, /* enough for all of that */
};

typedef struct pk_sum_signal {
    size_t first, count;
    float value[PK_SUM_CELLS];
    float weight[PK_SUM_CELLS]; /* from the second cell on; 0 from the last on */
    float whitening;            /* as in pk_box */
    pk_cpu_level cpu;
} pk_sum_signal;

/* Adds the peaks back to the box's residual, and copies the cells around them. */
void pk_sum_take(pk_box *box, const pk_box_peak *peaks, size_t count, pk_sum_signal *signal);

/* Subtracts the peaks again, and rates their fit. */
void pk_sum_subtract(pk_box *box, pk_box_peak *peaks, size_t count);

/* Improves the curves. Returns their misfit. */
double pk_sum_fit(const pk_sum_signal *signal, pk_placed_curve *curves, size_t count, bool free_widths);

/* The sum of squared residuals, in units of the noise. */
double pk_sum_misfit(const pk_sum_signal *signal, const pk_placed_curve *curves, size_t count);

#endif
