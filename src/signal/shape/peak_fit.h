/* Fits the peak shape to one prominent peak (Slawski et al. 2012, eq. 4). Neighbours that reach into it are
 * fitted along, with the same shape, so that half-resolved isotopes do not pass for one wide peak. */
#ifndef PK_SIGNAL_SHAPE_PEAK_FIT_H
#define PK_SIGNAL_SHAPE_PEAK_FIT_H

#include "signal/points.h"

typedef struct pk_prominent_peak {
    size_t apex;
    double level, noise; /* of the signal around it */
    double step;         /* of the sampling there */
    double ion;          /* the height of one ion, if single ions show it; else 0 */
} pk_prominent_peak;

typedef struct pk_peak_fit {
    double mz, height, fwhm, tail;
    double misfit;        /* root mean square of the residuals, over the height */
    double counting_gain; /* as in pk_shape_trend; misfit of the shape counts towards it */
} pk_peak_fit;

/* False if the peak is cut off, or nothing sensible fits it. */
bool pk_fit_peak(pk_points points, const pk_prominent_peak *peak, bool with_tail, pk_peak_fit *fit);

#endif
