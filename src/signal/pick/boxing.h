/* Peak picking by the wavelet method of Lange et al. 2006. The maxima of the wavelet transform (wavelet.h)
 * are grouped here into boxes of peaks that overlap (box.h). In a box each peak's apex and half areas
 * (landmarks.h) give its curve (curve.h), which is subtracted to uncover the next. Overlapping peaks may then
 * be fitted together (sum_fit.h), and all are converted back from cells to m/z. */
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
