/* A box: a stretch of the grid whose peaks reach into each other, and into no others (Lange et al. 2006). */
#ifndef PK_SIGNAL_PICK_BOX_H
#define PK_SIGNAL_PICK_BOX_H

#include "signal/grid/grid.h"
#include "signal/pick/curve.h"

#include <math.h>

/* A peak's steps wait for each other, but those of different boxes do not. So this many boxes go through each
 * step together, which keeps the processor busy and lets vector code take several peaks at once. */
enum { PK_BOXES_AT_ONCE = 128 };
enum { PK_CURVE_CHOICES = 3 };

typedef struct pk_box_peak {
    pk_placed_curve fit; /* no curve until it has been measured and subtracted */
    float response;      /* of the wavelet */
    float centroid;      /* from the apex, in cells */
    float quality;
    float widening;    /* the width that its areas call for, over the usual one */
    float disturbance; /* by how much its neighbours have changed since it was measured */
    bool is_noise;
} pk_box_peak;

typedef struct pk_box {
    float *residual; /* the whole grid, less the peaks measured so far */
    pk_cell_run cells;
    double skipped;                           /* a position plus this is on the axis */
    const pk_curve *curves[PK_CURVE_CHOICES]; /* first the one that the spectrum's best peaks have */

    float noise, least_snr;
    float counting;       /* a cell's variance grows by this, times its signal */
    float width_scatter;  /* as in pk_shape_trend */
    float sampling_error; /* by which interpolation may have changed a peak, as a share of it */
    float whitening;      /* a cell less this much of each neighbour has nearly independent noise */

    pk_box_peak *peaks; /* ascending */
    size_t count, capacity;
    size_t *queue, queued; /* the peaks to measure next, in turn; of the same capacity */
    pk_cpu_level cpu;
} pk_box;

/* In cells; infinite before the first peak and after the last. */
static inline double pk_box_gap_before(const pk_box *box, size_t index)
{
    bool between = index && index < box->count;
    return between ? box->peaks[index].fit.position - box->peaks[index - 1].fit.position : INFINITY;
}

/* Starts from peaks that have only the position and response of a maximum of the transform. Measures them,
 * drops those that are noise, and adds those that they hid. */
void pk_pick_boxes(pk_box *boxes, size_t count, bool optimize);

typedef struct pk_peak_in_box {
    pk_box *box;
    pk_box_peak *peak;
} pk_peak_in_box;

/* Measures peaks of different boxes in the residual, and subtracts them. One that was measured before is put
 * back first. Where there is no peak, it is left without a curve, and marked as noise. */
void pk_measure_peaks(const pk_peak_in_box *peaks, size_t count);

/* Puts two peaks of the usual width in the place of a wide one, if they fit clearly better. */
bool pk_box_split(pk_box *box, size_t index);

/* Fits the sum of the peaks to the signal. */
void pk_box_optimize(pk_box *box);

#endif
