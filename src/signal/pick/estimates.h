/* The picker's parameter estimates for the last spectrum: with its peaks, enough to draw the fit again. */
#ifndef PK_SIGNAL_PICK_ESTIMATES_H
#define PK_SIGNAL_PICK_ESTIMATES_H

#include "peakline/pick.h"
#include "signal/shape/shape.h"

/* Holds only if peaks were found. */
const pk_shape_trend *pk_picker_trend(const pk_picker *picker);

#endif
