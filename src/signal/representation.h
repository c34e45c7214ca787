/* Telling profile data from centroids, since the flag in a file is often missing or wrong. */
#ifndef PK_SIGNAL_REPRESENTATION_H
#define PK_SIGNAL_REPRESENTATION_H

#include "core/model/spectrum.h"

/* Never unknown. The spectrum's own flag stands unless its points clearly say otherwise. */
pk_representation pk_decide_representation(const pk_spectrum *spectrum);

#endif
