/* The picker's parameter estimates for the last spectrum: with its peaks, enough to draw the fit again. */
#ifndef PK_SIGNAL_PICK_ESTIMATES_H
#define PK_SIGNAL_PICK_ESTIMATES_H

#include "peakline/pick.h"
#include "signal/profile.h"

/* NULL if the spectrum had too few points. The values of its grid are used up. */
const pk_profile *pk_picker_profile(const pk_picker *picker);
const pk_peak *pk_picker_peaks(const pk_picker *picker, size_t *count);

#endif
