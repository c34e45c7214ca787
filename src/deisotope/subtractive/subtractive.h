/* The subtractive method of Barbarini and Magni 2010: from low m/z to high, the pattern that best explains a
 * peak is listed and subtracted. */
#ifndef PK_DEISOTOPE_SUBTRACTIVE_SUBTRACTIVE_H
#define PK_DEISOTOPE_SUBTRACTIVE_SUBTRACTIVE_H

#include "deisotope/ion_list.h"
#include "deisotope/weighted_spectrum.h"
#include "peakline/replicates.h"

enum { PK_REFERENCE_RESIDUES = PK_AVERAGINE_UPDATED + 1 };

/* What is kept from one spectrum to the next. A zeroed struct is ready. */
typedef struct pk_subtractive {
    pk_averagine *residues[PK_REFERENCE_RESIDUES];
} pk_subtractive;

void pk_subtractive_free(pk_subtractive *method);

/* The paper's first step, before the profile is resampled. */
pk_status pk_subtract_quantile_baseline(pk_profile *profile, pk_arena *arena, pk_error *error);

/* Adds the ions, which are still to be judged: their q-values are 1. Leaves the width that it found in the
 * spectrum's trend, unless that was given. `replicates` may be NULL. */
pk_status pk_subtract_patterns(pk_subtractive *method, pk_weighted_spectrum *spectrum,
                               const pk_replicates *replicates, pk_ion_list *ions, pk_error *error);

#endif
