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

/* Prepares the spectrum from the points, finds its ions, and leaves the width that it found in its trend,
 * unless that was given. Peaks that no pattern explains get charge 0. `replicates` may be NULL. */
pk_status pk_subtract_patterns(pk_subtractive *method, pk_weighted_spectrum *spectrum, pk_points points,
                               bool is_peak_list, const pk_replicates *replicates, pk_ion_list *ions,
                               pk_error *error);

#endif
