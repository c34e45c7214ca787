/* A box: a stretch of the grid whose peaks reach into each other, and into no others (Lange et al. 2006). */
#ifndef PK_SIGNAL_PICK_BOX_H
#define PK_SIGNAL_PICK_BOX_H

#include "signal/grid.h"
#include "signal/pick/curve.h"

#include <math.h>

enum { PK_CURVE_CHOICES = 3 };

typedef struct pk_box_peak {
    pk_placed_curve fit; /* no curve until it has been measured and subtracted */
    float response;      /* of the wavelet */
    float centroid;      /* from the apex, in cells */
    float quality;
    float widening; /* the width that its areas call for, over the usual one */
    bool is_noise;
} pk_box_peak;

typedef struct pk_box {
    float *residual; /* the whole grid, less the peaks measured so far */
    pk_cell_run cells;
    const pk_curve *curves[PK_CURVE_CHOICES]; /* first the one that the spectrum's best peaks have */

    float noise, least_snr;
    float counting;       /* a cell's variance grows by this, times its signal */
    float width_scatter;  /* as in pk_shape_trend */
    float sampling_error; /* by which interpolation may have changed a peak, as a share of it */
    float whitening;      /* a cell less this much of each neighbour has nearly independent noise */

    pk_box_peak *peaks; /* ascending */
    size_t count, capacity;
    size_t *order; /* scratch of the same capacity */
} pk_box;

/* In cells; infinite before the first peak and after the last. */
static inline double pk_box_gap_before(const pk_box *box, size_t index)
{
    bool between = index && index < box->count;
    return between ? box->peaks[index].fit.position - box->peaks[index - 1].fit.position : INFINITY;
}

/* Starts from peaks that have only the position and response of a maximum of the transform. Measures them,
 * drops those that are noise, and adds those that they hid. */
void pk_box_pick(pk_box *box, bool optimize);

/* Measures a peak in the residual, and subtracts it. One that was measured before is put back first. Returns
 * false, and leaves it without a curve, if there is no peak. */
bool pk_box_measure(pk_box *box, size_t index);

/* Puts two peaks of the usual width in the place of a wide one, if they fit clearly better. */
bool pk_box_split(pk_box *box, size_t index);

/* Fits the sum of the peaks to the signal. */
void pk_box_optimize(pk_box *box);

/* The sum of the measured peaks around the one at `index`, at a position. */
float pk_box_model(const pk_box *box, size_t index, double position);

#endif
