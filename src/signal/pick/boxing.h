/* From the grid to its boxes, and from those back to peaks along m/z. */
#ifndef PK_SIGNAL_PICK_BOXING_H
#define PK_SIGNAL_PICK_BOXING_H

#include "signal/pick/curve.h"
#include "signal/profile.h"

/* What is kept from one spectrum to the next. A zeroed struct is ready. */
typedef struct pk_picked_peaks {
    pk_peak *peaks; /* malloc'ed */
    size_t count, capacity;
    pk_curve curves[PK_TAILED_GAUSSIAN + 1]; /* by shape; made as they are needed */
} pk_picked_peaks;

/* Replaces the peaks by those of the profile, in ascending order. Leaves in its grid what they do not
 * explain. */
pk_status pk_pick_profile(pk_profile *profile, const pk_pick_options *options, pk_arena *arena,
                          pk_picked_peaks *found, pk_error *error);

#endif
